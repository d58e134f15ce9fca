//! The declarations, imports and exports of a module or a namespace.

use oxc_ast::ast::{
    BindingPattern, Declaration, ExportDefaultDeclarationKind, ExportSpecifier, Expression,
    ImportDeclaration, ImportDeclarationSpecifier, ModuleDeclaration, Statement, TSEnumDeclaration,
    TSModuleReference, TSNamespaceDeclaration, TSNamespaceDeclarationBody, VariableDeclarator,
};
use oxc_span::{GetSpan, Span};

use super::super::symbols::{Base, Id, Link, Side};
use super::Reader;
use super::assignments::is_exports;

impl<'a> Reader<'_, 'a> {
    pub(super) fn statements(&mut self, statements: &[Statement<'a>], owner: Id) {
        // Ambient code exports all that it declares, unless it lists its exports.
        let exports_all = self.is_ambient && !statements.iter().any(lists_exports);
        for statement in statements {
            if let Some(declaration) = statement.as_module_declaration() {
                self.module_declaration(declaration, owner);
            } else if let Some(declaration) = statement.as_declaration() {
                let is_import = matches!(declaration, Declaration::TSImportEqualsDeclaration(_));
                for (name, id) in self.declaration(declaration, statement.span()) {
                    if exports_all && !is_import {
                        let export = self.define((owner, Side::Value), name, id.into());
                        // At the top of a file that is seldom meant.
                        self.symbols[export].is_promised &= owner != self.module;
                    }
                }
            }
        }
    }

    /// A declaration file without imports or exports: one `declare module`, or globals.
    pub(super) fn ambient_script(&mut self, statements: &[Statement<'a>]) {
        let modules = statements.iter().filter_map(|statement| match statement {
            Statement::TSExternalModuleDeclaration(module) => module.body.as_ref(),
            _ => None,
        });
        if let [body] = modules.collect::<Vec<_>>()[..] {
            let inner = self.declared("module", Side::Value);
            self.statements(&body.body, inner);
            self.symbols[self.module].same_as.push(inner.into());
        } else {
            self.shape(self.module, Side::Value).is_open = true;
        }
    }

    fn module_declaration(&mut self, declaration: &ModuleDeclaration<'a>, owner: Id) {
        let (exports, span) = ((owner, Side::Value), declaration.span());
        match declaration {
            ModuleDeclaration::ImportDeclaration(import) => self.import(import),
            ModuleDeclaration::ExportDeclaration(export) => {
                for (name, id) in self.declaration(&export.declaration, span) {
                    self.define(exports, name, id.into());
                }
            }
            ModuleDeclaration::ExportNamedDeclaration(list) => {
                for specifier in &list.specifiers {
                    let link = self.link(&specifier.local.name());
                    self.export(owner, specifier, link.type_only(list.export_kind.is_type()), span);
                }
            }
            ModuleDeclaration::ExportFromDeclaration(list) => {
                for specifier in &list.specifiers {
                    let link = Link::module(&list.source.value).member(&specifier.local.name());
                    self.export(owner, specifier, link.type_only(list.export_kind.is_type()), span);
                }
            }
            ModuleDeclaration::ExportAllDeclaration(all) => {
                let link = Link::module(&all.source.value).type_only(all.export_kind.is_type());
                if let Some(name) = &all.exported {
                    let id = self.define(exports, &name.name(), link);
                    self.heed_comment(id, span);
                } else {
                    let star = self.symbol();
                    self.symbols[star].same_as.push(link);
                    self.heed_comment(star, span);
                    self.shape(owner, Side::Value).bases.push(Base::star(star.into()));
                }
            }
            ModuleDeclaration::ExportDefaultDeclaration(export) => {
                let link = self.default_export(&export.declaration);
                let id = self.define(exports, "default", link);
                self.heed_comment(id, span);
            }
            ModuleDeclaration::TSExportAssignment(assignment) => {
                let link = self.value(&assignment.expression);
                self.symbols[owner].same_as.push(link);
            }
            ModuleDeclaration::TSNamespaceExportDeclaration(_) => {}
        }
    }

    fn import(&mut self, import: &ImportDeclaration<'a>) {
        for specifier in import.specifiers.iter().flatten() {
            let module = Link::module(&import.source.value).type_only(import.import_kind.is_type());
            let link = match specifier {
                ImportDeclarationSpecifier::ImportSpecifier(named) => {
                    let is_type_only = module.is_type_only || named.import_kind.is_type();
                    module.member(&named.imported.name()).type_only(is_type_only)
                }
                ImportDeclarationSpecifier::ImportDefaultSpecifier(_) => module.member("default"),
                ImportDeclarationSpecifier::ImportNamespaceSpecifier(_) => module,
            };
            self.bind(&specifier.name(), link);
        }
    }

    fn export(&mut self, owner: Id, specifier: &ExportSpecifier, mut link: Link, statement: Span) {
        link.is_type_only |= specifier.export_kind.is_type();
        let id = self.define((owner, Side::Value), &specifier.exported.name(), link);
        self.heed_comment(id, statement);
        self.heed_comment(id, specifier.span);
    }

    fn default_export(&mut self, declaration: &ExportDefaultDeclarationKind<'a>) -> Link {
        let (name, id) = match declaration {
            ExportDefaultDeclarationKind::FunctionDeclaration(it) => (it.name(), self.function(it)),
            ExportDefaultDeclarationKind::ClassDeclaration(it) => (it.name(), self.class(it)),
            ExportDefaultDeclarationKind::TSInterfaceDeclaration(it) => {
                (Some(it.id.name), self.interface(it))
            }
            expression => return self.value(expression.to_expression()),
        };
        name.map_or(id, |name| self.bind(&name, id.into())).into()
    }

    /// The names that it binds.
    fn declaration(&mut self, declaration: &Declaration<'a>, span: Span) -> Vec<(&'a str, Id)> {
        let meaning: Link = match declaration {
            Declaration::VariableDeclaration(variables) => {
                let each = variables.declarations.iter();
                let names: Vec<_> = each.flat_map(|variable| self.variable(variable)).collect();
                for (_, id) in &names {
                    self.heed_comment(*id, span);
                }
                return names;
            }
            Declaration::FunctionDeclaration(it) => self.function(it).into(),
            Declaration::ClassDeclaration(it) => self.class(it).into(),
            Declaration::TSTypeAliasDeclaration(it) => self.alias(it).into(),
            Declaration::TSInterfaceDeclaration(it) => self.interface(it).into(),
            Declaration::TSEnumDeclaration(it) => self.enumeration(it).into(),
            Declaration::TSNamespaceDeclaration(it) => self.namespace(it).into(),
            Declaration::TSImportEqualsDeclaration(it) => match &it.module_reference {
                TSModuleReference::ExternalModuleReference(it) => {
                    Link::module(&it.expression.value)
                }
                TSModuleReference::IdentifierReference(it) => self.link(&it.name),
                TSModuleReference::QualifiedName(it) => {
                    self.type_name(&it.left).member(&it.right.name)
                }
            },
            Declaration::TSExternalModuleDeclaration(_) | Declaration::TSGlobalDeclaration(_) => {
                return Vec::new();
            }
        };
        let Some(name) = declaration.id().map(|id| id.name.as_str()) else { return Vec::new() };
        let id = self.bind(name, meaning);
        self.heed_comment(id, span);
        vec![(name, id)]
    }

    fn variable(&mut self, variable: &VariableDeclarator<'a>) -> Vec<(&'a str, Id)> {
        if let Some(name) = variable.id.get_identifier_name()
            && variable.init.as_ref().is_some_and(stands_for_exports)
        {
            self.symbols.names(self.block).insert(name.as_str().into(), self.module);
            return Vec::new();
        }
        let value = match (&variable.type_annotation, &variable.init) {
            (Some(annotation), _) => self.annotated(&annotation.type_annotation).into(),
            (None, Some(value)) => self.value(value),
            (None, None) => self.unknown().into(),
        };
        self.pattern(&variable.id, value)
    }

    fn pattern(&mut self, pattern: &BindingPattern<'a>, value: Link) -> Vec<(&'a str, Id)> {
        if let Some(name) = pattern.get_identifier_name() {
            let id = self.bind(&name, value);
            self.symbols[id].is_value = true;
            return vec![(name.as_str(), id)];
        }
        let mut names = Vec::new();
        let mut untraced = pattern.get_binding_identifiers();
        if let BindingPattern::ObjectPattern(object) = pattern {
            untraced =
                object.rest.iter().flat_map(|it| it.argument.get_binding_identifiers()).collect();
            for property in &object.properties {
                match property.key.static_name() {
                    Some(key) => {
                        names.extend(self.pattern(&property.value, value.clone().member(&key)))
                    }
                    None => untraced.extend(property.value.get_binding_identifiers()),
                }
            }
        }
        for name in untraced {
            let value = self.unknown();
            names.push((name.name.as_str(), self.bind(&name.name, value.into())));
        }
        names
    }

    fn enumeration(&mut self, enumeration: &TSEnumDeclaration<'a>) -> Id {
        let id = self.declared("enum", Side::Value);
        for member in &enumeration.body.members {
            let case = self.member((id, Side::Value), &member.id.static_name());
            self.declare(case, "enum member", Side::Value);
            self.heed_comment(case, member.span);
            if let Some(value) = &member.initializer {
                self.symbols[case].facets.insert("value", self.speller.expression(value));
            }
        }
        id
    }

    fn namespace(&mut self, namespace: &TSNamespaceDeclaration<'a>) -> Id {
        let id = self.declared("namespace", Side::Value);
        let outer = (self.block, self.is_ambient);
        self.block = self.symbols.add_block(Some(self.block));
        self.is_ambient |= namespace.declare;
        match &namespace.body {
            TSNamespaceDeclarationBody::TSModuleBlock(block) => self.statements(&block.body, id),
            TSNamespaceDeclarationBody::TSNamespaceDeclaration(inner) => {
                let member = self.namespace(inner);
                self.define((id, Side::Value), &inner.id.name, member.into());
            }
        }
        (self.block, self.is_ambient) = outer;
        self.symbols[id].is_value = holds_values(namespace);
        id
    }
}

fn lists_exports(statement: &Statement) -> bool {
    match statement {
        Statement::ExportDefaultDeclaration(export) => export.declaration.is_expression(),
        Statement::ExportNamedDeclaration(_)
        | Statement::ExportFromDeclaration(_)
        | Statement::ExportAllDeclaration(_)
        | Statement::TSExportAssignment(_) => true,
        _ => false,
    }
}

/// As in `const app = module.exports = {}`.
fn stands_for_exports(value: &Expression) -> bool {
    match value {
        Expression::AssignmentExpression(assignment) => {
            let target = assignment.left.as_member_expression();
            target.is_some_and(|it| it.is_specific_member_access("module", "exports"))
                || stands_for_exports(&assignment.right)
        }
        _ => is_exports(value),
    }
}

fn holds_values(namespace: &TSNamespaceDeclaration) -> bool {
    let block = match &namespace.body {
        TSNamespaceDeclarationBody::TSModuleBlock(block) => block,
        TSNamespaceDeclarationBody::TSNamespaceDeclaration(inner) => return holds_values(inner),
    };
    block.body.iter().any(|statement| {
        let declaration = match statement {
            Statement::ExportDeclaration(export) => Some(&export.declaration),
            other => other.as_declaration(),
        };
        match declaration {
            Some(Declaration::TSNamespaceDeclaration(inner)) => holds_values(inner),
            Some(Declaration::TSInterfaceDeclaration(_) | Declaration::TSTypeAliasDeclaration(_)) => false,
            _ => !matches!(statement, Statement::ExportNamedDeclaration(it) if it.specifiers.is_empty()),
        }
    })
}
