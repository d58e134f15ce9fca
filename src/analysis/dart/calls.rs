//! The calls that a program makes, from which its commands and routes are read.

use std::collections::{HashMap, HashSet};

use relative_path::RelativePath;

use super::syntax::{Parsed, Syntax};

#[derive(Default)]
pub(super) struct Program<'a> {
    /// In the order of the source, so a call comes before those inside it.
    pub(super) calls: Vec<Call<'a>>,
    pub(super) classes: HashMap<&'a str, Class<'a>>,
    /// The names of all functions, methods and classes.
    pub(super) declared: HashSet<&'a str>,
    /// What stands before a dot anywhere, as a class does in `A.new` and `A.named()`.
    pub(super) qualifiers: HashSet<&'a str>,
    /// The values of fields, getters and variables, by their class (empty at the top) and name.
    values: HashMap<(&'a str, &'a str), Vec<Syntax<'a>>>,
    /// All that is assigned to each variable, field, getter or parameter, wherever it stands.
    pub(super) variables: HashMap<&'a str, Vec<Syntax<'a>>>,
    pub(super) faults: Vec<String>,
}

pub(super) struct Class<'a> {
    pub(super) file: &'a RelativePath,
    pub(super) superclass: &'a str,
    pub(super) mixins: Vec<&'a str>,
    pub(super) is_abstract: bool,
}

/// A call of a function, a method or a constructor, or an annotation with arguments.
pub(super) struct Call<'a> {
    pub(super) name: &'a str,
    pub(super) file: &'a RelativePath,
    /// The class in which it stands, or nothing.
    pub(super) class: &'a str,
    /// What stands before its dot, or at the head of its cascade.
    pub(super) receiver: Option<Syntax<'a>>,
    /// The index of the call that it is an argument of, at any depth.
    pub(super) outer: Option<usize>,
    pub(super) is_annotation: bool,
    /// The text of its file, to tell which package a common name comes from.
    source: &'a str,
    arguments: Syntax<'a>,
}

impl<'a> Program<'a> {
    pub(super) fn read(files: &'a [(&'a RelativePath, Option<Parsed>)]) -> Self {
        let mut program = Self::default();
        for (file, parsed) in files {
            let Some(parsed) = parsed else {
                program.faults.push(format!("what `{file}` declares is unknown"));
                continue;
            };
            program.faults.extend(parsed.fault());
            program.walk(file, parsed.root());
        }
        program
    }

    fn walk(&mut self, file: &'a RelativePath, root: Syntax<'a>) {
        // A chain of calls nests as deeply as it is long, so this must not recurse.
        let mut pending = vec![(root, "", None, None)];
        while let Some((syntax, mut class, mut outer, mut cascaded)) = pending.pop() {
            let name = || syntax.field("name").map_or("", Syntax::text);
            match syntax.kind() {
                "class_declaration" | "mixin_declaration" | "enum_declaration" => {
                    class = name();
                    self.classes.insert(class, Class::read(syntax, file));
                    self.declared.insert(class);
                }
                "function_signature" => drop(self.declared.insert(name())),
                "static_final_declaration" | "initialized_identifier" => {
                    self.values.entry((class, name())).or_default().extend(syntax.field("value"));
                    self.variables.entry(name()).or_default().extend(syntax.field("value"));
                }
                "method_declaration" => {
                    if let Some((name, value)) = getter(syntax) {
                        self.values.entry((class, name)).or_default().push(value);
                        self.variables.entry(name).or_default().push(value);
                    }
                }
                "initialized_variable_declaration" | "formal_parameter" => {
                    let name = syntax.child("identifier").map_or("", Syntax::text);
                    self.variables.entry(name).or_default().extend(syntax.field("value"));
                }
                "assignment_expression" => {
                    let name = syntax.field("left").and_then(last_name).unwrap_or_default();
                    self.variables.entry(name).or_default().extend(syntax.field("right"));
                }
                "member_expression" | "constructor_tearoff" => {
                    let first =
                        syntax.parts().next().filter(|it| it.kind().ends_with("identifier"));
                    self.qualifiers.extend(first.map(Syntax::text));
                }
                "cascade" => cascaded = syntax.parts().next(),
                _ => {}
            }
            let is_annotation = syntax.kind() == "annotation";
            let arguments = if is_annotation {
                syntax.child("annotation_arguments")
            } else {
                syntax.field("arguments")
            };
            if let Some((arguments, name)) = arguments.and_then(|it| Some((it, callee(syntax)?))) {
                let source = root.text();
                let is_cascaded = syntax.kind() == "cascade_call_expression";
                let receiver = if is_cascaded { cascaded } else { receiver(syntax) };
                self.calls.push(Call {
                    name,
                    file,
                    class,
                    receiver,
                    outer,
                    is_annotation,
                    source,
                    arguments,
                });
                outer = Some(self.calls.len() - 1);
            }
            pending.extend(syntax.parts().rev().map(|part| (part, class, outer, cascaded)));
        }
    }

    /// What the field or getter `name` of `class` is set to, if only one thing has that name.
    pub(super) fn value(&self, class: &'a str, name: &'a str) -> Option<Syntax<'a>> {
        let [value] = self.values.get(&(class, name))?[..] else { return None };
        Some(value)
    }

    /// The text of an expression in `class`, if it is a literal or the name of one.
    pub(super) fn text(&self, class: &'a str, expression: Syntax<'a>) -> Option<String> {
        let name = expression.text();
        let literal = match expression.kind() {
            "identifier" => self.value(class, name).or_else(|| self.value("", name))?,
            "member_expression" => self
                .value(expression.field("object")?.text(), expression.field("property")?.text())?,
            _ => expression,
        };
        literal.string()
    }

    /// `class` and its superclasses, up to the first that the package does not declare.
    pub(super) fn lineage(&self, class: &'a str) -> impl Iterator<Item = &'a str> {
        let classes = &self.classes;
        let above = |class: &&str| Some(classes.get(class)?.superclass);
        std::iter::successors(Some(class), above).take(classes.len() + 1)
    }
}

impl<'a> Class<'a> {
    fn read(syntax: Syntax<'a>, file: &'a RelativePath) -> Self {
        let clause = syntax.field("superclass");
        let mixins = clause.into_iter().flat_map(|it| it.all("mixins")).flat_map(Syntax::parts);
        Self {
            file,
            superclass: clause.and_then(|it| last_name(it.field("type")?)).unwrap_or_default(),
            mixins: mixins.filter_map(last_name).collect(),
            is_abstract: syntax.has("abstract") || syntax.has("sealed"),
        }
    }
}

impl<'a> Call<'a> {
    /// Named or not.
    pub(super) fn values(&self) -> impl Iterator<Item = Syntax<'a>> {
        let named = self.arguments.all("named_argument").filter_map(|it| it.parts().next_back());
        self.positional().chain(named)
    }

    pub(super) fn positional(&self) -> impl Iterator<Item = Syntax<'a>> {
        let others = ["named_argument", "annotation_open_paren"];
        self.arguments.parts().filter(move |argument| !others.contains(&argument.kind()))
    }

    pub(super) fn named(&self, name: &str) -> Option<Syntax<'a>> {
        let label =
            |argument: &Syntax<'a>| Some(argument.child("label")?.child("identifier")?.text());
        self.arguments.all("named_argument").find(|it| label(it) == Some(name))?.parts().next_back()
    }

    /// Whether its file seems to use `package:args`.
    pub(super) fn is_near_args(&self) -> bool {
        self.is_near("package:args/") || self.is_near("argParser")
    }

    /// Whether its file has `word` anywhere.
    pub(super) fn is_near(&self, word: &str) -> bool {
        self.source.contains(word)
    }
}

fn receiver(call: Syntax<'_>) -> Option<Syntax<'_>> {
    call.field("function")?.field("object")
}

pub(super) fn callee(call: Syntax<'_>) -> Option<&str> {
    let fields = ["property", "function", "type", "name"];
    last_name(fields.into_iter().find_map(|field| call.field(field))?)
}

/// `c` in `a.b.c<T>`.
pub(super) fn last_name(mut syntax: Syntax<'_>) -> Option<&str> {
    while !syntax.kind().ends_with("identifier") {
        syntax = syntax.parts().rfind(|part| !part.kind().ends_with("arguments"))?;
    }
    Some(syntax.text())
}

/// The name and the value of `get name => value`, or of a getter that starts with `return`.
fn getter(method: Syntax<'_>) -> Option<(&str, Syntax<'_>)> {
    let name = method.field("signature")?.child("getter_signature")?.field("name")?;
    let body = method.field("body")?.parts().next()?;
    let returned =
        || body.parts().next().filter(|it| it.kind() == "return_statement")?.parts().next();
    Some((name.text(), returned().unwrap_or(body)))
}
