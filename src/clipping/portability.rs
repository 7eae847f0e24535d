//! These checks tell the tests whether a shader would compile, and compile correctly, on every back end.

mod carried;
mod headers;
mod layouts;

use naga::back::{PipelineConstants, hlsl, msl, pipeline_constants, spv};
use naga::valid::{Capabilities, FunctionInfo, ValidationFlags, Validator};
use naga::{Block, Expression, Function, MathFunction, Module, ScalarKind, Statement, TypeInner};

pub(crate) use self::headers::assert_headers_are_true;
pub(crate) use self::layouts::{assert_same_layout, offsets, struct_layout};

/// Validates WGSL with no optional capability, and writes each entry point as SPIR-V, MSL and HLSL.
pub fn assert_portable(name: &str, source: &str, constants: &[(&str, f64)]) {
    let module = naga::front::wgsl::parse_str(source)
        .unwrap_or_else(|error| panic!("{name}: {}", error.emit_to_string(source)));
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty())
        .validate(&module)
        .unwrap_or_else(|error| panic!("{name}: {}", error.emit_to_string(source)));
    let helpers = (module.functions.iter()).map(|(handle, function)| (function, &info[handle]));
    let entries = module.entry_points.iter().enumerate();
    let entries = entries.map(|(i, entry)| (&entry.function, info.get_entry_point(i)));
    for (function, info) in helpers.chain(entries) {
        assert!(
            !stores_to_varying_component(&module, function, info),
            "{name}: FXC refuses {:?}, which stores to a component at a run-time index",
            function.name
        );
        assert!(
            !takes_bits_of_abs(&module, function, info),
            "{name}: FXC refuses {:?}, which takes the bits of an `abs`: clear the sign bit instead",
            function.name
        );
    }

    if let Some(function) = carried::narrowed_in_a_loop(&module, &info) {
        panic!(
            "{name}: FXC miscompiles {function:?}, which carries a bool around a loop through `&` \
             or `select`: write `ok = ok && test`, or gather the opposite with `|`"
        );
    }

    let constants: PipelineConstants = (constants.iter())
        .map(|&(name, value)| (name.to_owned(), value))
        .collect();
    assert!(!module.entry_points.is_empty(), "{name}: no entry point");
    for entry in &module.entry_points {
        let entry = Some((entry.stage, entry.name.as_str()));
        let (module, info) =
            pipeline_constants::process_overrides(&module, &info, entry, &constants).expect(name);
        spv::write_vec(&module, &info, &Default::default(), None).expect(name);

        let metal = msl::Options {
            lang_version: (2, 0),
            ..Default::default()
        };
        let (_, written) =
            msl::write_string(&module, &info, &metal, &Default::default()).expect(name);
        assert!(
            written.entry_point_names.iter().all(Result::is_ok),
            "{name}: MSL"
        );

        // The default is shader model 5.1, which is FXC's.
        let (options, pipeline) = (hlsl::Options::default(), Default::default());
        let mut writer = hlsl::Writer::new(String::new(), &options, &pipeline);
        let written = writer.write(&module, &info, None).expect(name);
        assert!(
            written.entry_point_names.iter().all(Result::is_ok),
            "{name}: HLSL"
        );
    }
}

/// The statements of a block and of those within it, each with whether a loop repeats it.
fn statements(block: &Block, in_loop: bool) -> Vec<(&Statement, bool)> {
    let within = |block| statements(block, in_loop);
    let each = block.iter().flat_map(|statement| match statement {
        Statement::Block(block) => within(block),
        Statement::If { accept, reject, .. } => [within(accept), within(reject)].concat(),
        Statement::Loop {
            body, continuing, ..
        } => [statements(body, true), statements(continuing, true)].concat(),
        Statement::Switch { cases, .. } => {
            cases.iter().flat_map(|case| within(&case.body)).collect()
        }
        _ => vec![(statement, in_loop)],
    });
    each.collect()
}

fn stores_to_varying_component(module: &Module, function: &Function, info: &FunctionInfo) -> bool {
    (statements(&function.body, false).iter()).any(|(statement, _)| match statement {
        Statement::Store { pointer, .. } => match function.expressions[*pointer] {
            Expression::Access { base, .. } => match *info[base].ty.inner_with(&module.types) {
                TypeInner::Pointer { base, .. } => matches!(
                    module.types[base].inner,
                    TypeInner::Vector { .. } | TypeInner::Matrix { .. }
                ),
                _ => true,
            },
            _ => false,
        },
        _ => false,
    })
}

fn takes_bits_of_abs(module: &Module, function: &Function, info: &FunctionInfo) -> bool {
    (function.expressions.iter()).any(|(_, expression)| match *expression {
        Expression::Bitcast { expr, .. } => {
            matches!(
                function.expressions[expr],
                Expression::Math {
                    fun: MathFunction::Abs,
                    ..
                }
            ) && info[expr].ty.inner_with(&module.types).scalar_kind() == Some(ScalarKind::Float)
        }
        _ => false,
    })
}

#[test]
#[should_panic(expected = "bits of an `abs`")]
fn the_bits_of_an_abs_are_caught() {
    let source = "@compute @workgroup_size(4) fn main(@builtin(local_invocation_index) i: u32) {
        let size = abs(f32(i) - 2.0);
        var bits = bitcast<u32>(size);
    }";
    assert_portable("bad", source, &[]);
}

#[test]
#[should_panic(expected = "FXC refuses")]
fn a_store_at_a_run_time_index_is_caught() {
    let source = "@compute @workgroup_size(4) fn main(@builtin(local_invocation_index) i: u32) {
        var v = vec4(0u);
        if i > 1u { v[i] = 1u; }
    }";
    assert_portable("bad", source, &[]);
}
