//! This finds a bool that a loop carries through `&` or `select`, which FXC folds to its first value.
//!
//! It errs toward refusing: any way from a variable back to itself is suspect but copies and `|`.
//! `ok && test` is a branch in naga's IR, so no value passes through it.

use std::collections::HashSet;

use naga::valid::{FunctionInfo, ModuleInfo};
use naga::{
    BinaryOperator, Expression, Function, GlobalVariable, Handle, LocalVariable, Module,
    RelationalFunction, ScalarKind, Statement, TypeInner,
};

use super::statements;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Variable {
    Global(Handle<GlobalVariable>),
    /// In the function of that number.
    Local(usize, Handle<LocalVariable>),
    Pointee(usize, u32),
}

/// A variable that a value depends on, and whether in a suspect way.
type Dependency = (Variable, bool);

struct Scope<'a> {
    module: &'a Module,
    number: usize,
    function: &'a Function,
    info: &'a FunctionInfo,
}

/// The name of a function that has the pattern.
pub fn narrowed_in_a_loop(module: &Module, info: &ModuleInfo) -> Option<String> {
    let helpers = (module.functions.iter()).map(|(handle, function)| (function, &info[handle]));
    let entries = module.entry_points.iter().enumerate();
    let entries = entries.map(|(i, entry)| (&entry.function, info.get_entry_point(i)));
    let functions: Vec<_> = helpers.chain(entries).collect();

    let mut called_in_loop = HashSet::new();
    let mut flows = Vec::new();
    // naga puts a function before its callers.
    for (number, &(function, info)) in functions.iter().enumerate().rev() {
        let scope = Scope {
            module,
            number,
            function,
            info,
        };
        let is_repeated = called_in_loop.contains(&number);
        for (statement, in_loop) in statements(&function.body, false) {
            match *statement {
                Statement::Call { function, .. } if in_loop || is_repeated => {
                    called_in_loop.insert(function.index());
                }
                Statement::Store { pointer, value } => {
                    let target = scope.variable(pointer);
                    if in_loop || is_repeated && !matches!(target, Variable::Local(..)) {
                        let sources = scope.sources(value, false).into_iter();
                        flows.extend(sources.map(|source| (source, target, function)));
                    }
                }
                _ => {}
            }
        }
    }

    let leads = |from: Variable, to: Variable| {
        let mut reached = HashSet::from([from]);
        for _ in &flows {
            for &((source, _), target, _) in &flows {
                if reached.contains(&source) {
                    reached.insert(target);
                }
            }
        }
        reached.contains(&to)
    };
    (flows.iter())
        .find(|&&((source, is_suspect), target, _)| is_suspect && leads(target, source))
        .map(|(.., function)| function.name.clone().unwrap_or_default())
}

impl Scope<'_> {
    fn variable(&self, pointer: Handle<Expression>) -> Variable {
        match self.function.expressions[pointer] {
            Expression::Access { base, .. } | Expression::AccessIndex { base, .. } => {
                self.variable(base)
            }
            Expression::GlobalVariable(global) => Variable::Global(global),
            Expression::LocalVariable(local) => Variable::Local(self.number, local),
            Expression::FunctionArgument(position) => Variable::Pointee(self.number, position),
            ref other => panic!("{other:?} is no pointer"),
        }
    }

    fn has_bool(&self, inner: &TypeInner) -> bool {
        let within = |ty: Handle<naga::Type>| self.has_bool(&self.module.types[ty].inner);
        match inner {
            TypeInner::Array { base, .. } | TypeInner::Pointer { base, .. } => within(*base),
            TypeInner::Struct { members, .. } => members.iter().any(|member| within(member.ty)),
            other => other.scalar_kind() == Some(ScalarKind::Bool),
        }
    }

    fn sources(&self, value: Handle<Expression>, is_suspect: bool) -> Vec<Dependency> {
        let inner = self.info[value].ty.inner_with(&self.module.types);
        if !self.has_bool(inner) {
            return Vec::new();
        }
        if inner.pointer_space().is_some() {
            return vec![(self.variable(value), is_suspect)];
        }
        let (operands, is_harmless) = match self.function.expressions[value] {
            Expression::Load { pointer } => return vec![(self.variable(pointer), is_suspect)],
            Expression::Access { base: only, .. }
            | Expression::AccessIndex { base: only, .. }
            | Expression::Splat { value: only, .. }
            | Expression::Swizzle { vector: only, .. }
            | Expression::As { expr: only, .. } => (vec![only], true),
            Expression::Compose { ref components, .. } => (components.clone(), true),
            Expression::Relational { fun, argument } => {
                (vec![argument], fun == RelationalFunction::Any)
            }
            Expression::Binary { op, left, right } => {
                (vec![left, right], op == BinaryOperator::InclusiveOr)
            }
            Expression::Unary { expr, .. } => (vec![expr], false),
            Expression::Select {
                condition,
                accept,
                reject,
            } => (vec![condition, accept, reject], false),
            Expression::CallResult(_) => (self.arguments_of(value), false),
            _ => return Vec::new(),
        };
        (operands.into_iter())
            .flat_map(|operand| self.sources(operand, is_suspect || !is_harmless))
            .collect()
    }

    fn arguments_of(&self, value: Handle<Expression>) -> Vec<Handle<Expression>> {
        let mut all = statements(&self.function.body, false).into_iter();
        let call = all.find_map(|(statement, _)| match statement {
            Statement::Call {
                arguments, result, ..
            } if *result == Some(value) => Some(arguments),
            _ => None,
        });
        call.cloned().unwrap_or_default()
    }
}

#[cfg(test)]
fn is_refused(step: &str) -> bool {
    let source = format!(
        "struct State {{ ok: bool }}
        var<private> kept = true;
        fn both(a: bool, b: bool) -> bool {{ return a & b; }}
        fn narrow(ok: ptr<function, bool>, test: bool) {{ *ok &= test; }}
        fn narrow_kept(test: bool) {{ kept &= test; }}
        fn pass_on(test: bool) {{ narrow_kept(test); }}
        @compute @workgroup_size(4) fn main(@builtin(local_invocation_index) n: u32) {{
            var ok = true;
            var other = true;
            var pair = vec2(true);
            var state = State(true);
            var list = array(true, true);
            for (var i = 0u; i < n; i++) {{
                let test = i != 2u;
                {step}
            }}
            ok &= n > 1u;
        }}"
    );
    let outcome = std::panic::catch_unwind(|| super::assert_portable("step", &source, &[]));
    outcome.is_err_and(|panic| {
        let message = panic.downcast::<String>().unwrap();
        assert!(message.contains("FXC miscompiles"), "{step}: {message}");
        true
    })
}

#[test]
fn every_spelling_is_refused() {
    for step in [
        "ok &= test;",
        "ok = test & ok;",
        "ok = (ok & test) | (n == 9u);",
        "ok = select(false, ok, test);",
        "ok = select(false, test, ok);",
        "ok = all(vec2(ok, test));",
        "ok = !(!ok | !test);",
        "let was = ok; if n > 2u { ok = was & test; }",
        "other = ok & test; ok = other;",
        "loop { continuing { ok &= test; break if test; } }",
        "pair &= vec2(test);",
        "pair.x &= test;",
        "pair = select(vec2(false), pair.yx, test);",
        "state.ok &= test;",
        "list[i % 2u] &= test;",
        "ok = both(ok, test);",
        "narrow(&ok, test);",
        "kept &= test;",
        "pass_on(test);",
    ] {
        assert!(is_refused(step), "{step}");
    }
}

#[test]
fn what_fxc_gets_right_is_allowed() {
    for step in [
        "ok = ok && test;",
        "ok |= test & other;",
        "if !test { ok = false; }",
        "ok = both(other, test);",
    ] {
        assert!(!is_refused(step), "{step}");
    }
}
