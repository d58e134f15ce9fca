//! Walks one file, and hands each call to the readers of the libraries that it may be using.

use oxc_ast::ast::{
    AssignmentExpression, CallExpression, ClassBody, Declaration, ExportDefaultDeclarationKind,
    Expression, FormalParameters, Function, MemberExpression, ModuleDeclaration, Program,
    ReturnStatement, VariableDeclarator,
};
use oxc_ast_visit::{Visit, walk};
use oxc_span::GetSpan;
use relative_path::{RelativePath, RelativePathBuf};

use super::super::layout::Layout;
use super::super::parse::{arguments, last_name, properties, property, string};
use super::commands::Commands;
use super::objects::{Id, Object, Objects};
use super::routes::Routes;
use super::variables::{MODULE, Variables};
use super::{Libraries, add};
use crate::analysis::surface::{Category, Surface};

/// These have the methods of a router, to send requests with.
const CLIENTS: [&str; 7] = ["axios", "client", "http", "https", "request", "ky", "got"];

#[derive(Default)]
pub(super) struct Findings {
    objects: Objects,
    declared: Declared,
}

#[derive(Default)]
struct Declared {
    commands: Commands,
    routes: Routes,
    tools: Vec<(String, RelativePathBuf)>,
}

pub(super) struct Call<'b, 'a> {
    pub(super) receiver: Id,
    pub(super) method: &'a str,
    pub(super) given: &'b [&'b Expression<'a>],
}

impl Findings {
    pub(super) fn read(
        &mut self,
        layout: &Layout,
        file: &RelativePath,
        uses: Libraries,
        program: &Program,
    ) {
        let mut variables = Variables::new(file, layout, &mut self.objects);
        let module = variables.add(Object::Plain);
        variables.export(MODULE, module);
        Walker { variables, declared: &mut self.declared, uses, module, returned: None }
            .visit_program(program);
    }

    pub(super) fn add_to(self, surface: &mut Surface) {
        let Declared { commands, routes, tools } = self.declared;
        commands.add_to(surface, &self.objects);
        routes.add_to(surface, &self.objects);
        for (name, file) in tools {
            add(&mut surface.root, Category::Tool, name, &file);
        }
    }
}

struct Walker<'s> {
    variables: Variables<'s>,
    declared: &'s mut Declared,
    uses: Libraries,
    module: Id,
    /// By the function that is being read.
    returned: Option<Id>,
}

impl Walker<'_> {
    /// What the call returns.
    fn call(&mut self, call: &CallExpression) -> Id {
        let (method, given) =
            (last_name(&call.callee).unwrap_or_default(), &arguments(&call.arguments)[..]);
        let Self { variables, declared, uses, .. } = self;
        let target = call.callee.as_member_expression().map(MemberExpression::object);
        match (method, given, target) {
            ("require", [specifier], None) if let Some(specifier) = string(specifier) => {
                return variables.module(specifier);
            }
            ("parseArgs", [.., settings], _) => declared.commands.parse_args(variables, settings),
            ("createCommand", ..) => return declared.commands.create(variables, given),
            ("tool" | "registerTool" | "addTool", [first, ..], _) if uses.has(Libraries::MCP) => {
                let name = string(property(first, "name").unwrap_or(first));
                declared.tools.extend(name.map(|name| (name.into(), variables.file.into())));
            }
            _ => {}
        }
        // `express.Router()` makes something new, where a method goes on with its receiver.
        let Some(target) = target.filter(|_| !method.starts_with(char::is_uppercase)) else {
            let function = variables.value(&call.callee);
            return variables.add(Object::Result(function));
        };
        let call = Call { receiver: variables.value(target), method, given };
        let mut made = None;
        if uses.has(Libraries::COMMAND_LINE) {
            made = declared.commands.call(variables, &call, uses.has(Libraries::YARGS));
        }
        if uses.has(Libraries::SERVER) && !last_name(target).is_some_and(|it| CLIENTS.contains(&it))
        {
            made = made.or_else(|| declared.routes.call(variables, &call));
        }
        made.unwrap_or(call.receiver)
    }

    fn callable(&mut self, parameters: &FormalParameters, read_body: impl FnOnce(&mut Self)) -> Id {
        self.variables.enter();
        let mut first = None;
        for parameter in &parameters.items {
            let id = self.variables.add(Object::Plain);
            self.variables.bind_pattern(&parameter.pattern, id);
            first.get_or_insert(id);
        }
        let outer = self.returned.take();
        read_body(self);
        let made = std::mem::replace(&mut self.returned, outer).or(first);
        self.variables.leave();
        self.variables.add(made.map_or(Object::Plain, Object::Function))
    }

    fn function(&mut self, function: &Function) -> Id {
        self.callable(&function.params, |walker| {
            function.body.iter().for_each(|body| walker.visit_function_body(body));
        })
    }

    fn declare(&mut self, function: &Function) -> Id {
        let id = self.function(function);
        function.name().into_iter().for_each(|name| self.variables.bind(&name, id));
        id
    }

    fn export(&mut self, name: &str, value: &Expression) {
        let id = self.variables.value(value);
        self.variables.export(name, id);
        if self.uses.has(Libraries::YARGS) {
            self.declared.commands.export(&mut self.variables, self.module, name, value);
        }
    }
}

impl<'a> Visit<'a> for Walker<'_> {
    fn visit_expression(&mut self, it: &Expression<'a>) {
        let id = match it {
            Expression::FunctionExpression(function) => self.function(function),
            Expression::ArrowFunctionExpression(arrow) => self.callable(&arrow.params, |walker| {
                walker.visit_arrow_function_body(&arrow.body);
                if let Some(result) = arrow.get_expression() {
                    walker.returned = Some(walker.variables.value(result));
                }
            }),
            Expression::NewExpression(new) if last_name(&new.callee) == Some("Command") => {
                self.visit_new_expression(new);
                self.declared.commands.create(&mut self.variables, &arguments(&new.arguments))
            }
            Expression::ObjectExpression(object) if self.uses.has(Libraries::YARGS) => {
                self.visit_object_expression(object);
                return self.declared.commands.literal(&mut self.variables, it);
            }
            _ => return walk::walk_expression(self, it),
        };
        self.variables.set_value(it.span(), id);
    }

    fn visit_call_expression(&mut self, it: &CallExpression<'a>) {
        walk::walk_call_expression(self, it);
        let result = self.call(it);
        self.variables.set_value(it.span, result);
    }

    fn visit_declaration(&mut self, it: &Declaration<'a>) {
        match it {
            Declaration::FunctionDeclaration(function) => _ = self.declare(function),
            _ => walk::walk_declaration(self, it),
        }
    }

    fn visit_variable_declarator(&mut self, it: &VariableDeclarator<'a>) {
        walk::walk_variable_declarator(self, it);
        let id = match &it.init {
            Some(value) => self.variables.value(value),
            None => self.variables.add(Object::Plain),
        };
        self.variables.bind_pattern(&it.id, id);
    }

    fn visit_return_statement(&mut self, it: &ReturnStatement<'a>) {
        walk::walk_return_statement(self, it);
        self.returned = it.argument.as_ref().map(|it| self.variables.value(it)).or(self.returned);
    }

    // What its methods declare and return is their own.
    fn visit_class_body(&mut self, it: &ClassBody<'a>) {
        let outer = self.returned;
        self.variables.enter();
        walk::walk_class_body(self, it);
        self.variables.leave();
        self.returned = outer;
    }

    fn visit_assignment_expression(&mut self, it: &AssignmentExpression<'a>) {
        walk::walk_assignment_expression(self, it);
        let Some(target) = it.left.as_member_expression() else { return };
        match (last_name(target.object()), target.static_property_name()) {
            (Some("exports"), Some(name)) => self.export(name, &it.right),
            (Some("module"), Some("exports")) => {
                self.export(MODULE, &it.right);
                let Expression::ObjectExpression(object) = &it.right else { return };
                for (name, value) in properties(object) {
                    let id = self.variables.value(value);
                    self.variables.export(&name, id);
                }
            }
            _ => {}
        }
    }

    fn visit_module_declaration(&mut self, it: &ModuleDeclaration<'a>) {
        if let ModuleDeclaration::ExportDefaultDeclaration(export) = it
            && let ExportDefaultDeclarationKind::FunctionDeclaration(function) = &export.declaration
        {
            let id = self.declare(function);
            return self.variables.export(MODULE, id);
        }
        walk::walk_module_declaration(self, it);
        match it {
            ModuleDeclaration::ImportDeclaration(import) => self.variables.import(import),
            ModuleDeclaration::ExportDefaultDeclaration(export) => {
                export
                    .declaration
                    .as_expression()
                    .into_iter()
                    .for_each(|it| self.export(MODULE, it));
            }
            ModuleDeclaration::ExportDeclaration(export) => {
                let Declaration::VariableDeclaration(all) = &export.declaration else { return };
                for it in &all.declarations {
                    if let (Some(name), Some(value)) = (it.id.get_identifier_name(), &it.init) {
                        self.export(&name, value);
                    }
                }
            }
            ModuleDeclaration::ExportNamedDeclaration(list) => {
                for it in &list.specifiers {
                    let id = self.variables.variable(&it.local.name());
                    self.variables.export(&it.exported.name(), id);
                }
            }
            ModuleDeclaration::ExportFromDeclaration(list) => {
                let module = self.variables.module(&list.source.value);
                for it in &list.specifiers {
                    let id = self.variables.member(module, &it.local.name());
                    self.variables.export(&it.exported.name(), id);
                }
            }
            _ => {}
        }
    }
}
