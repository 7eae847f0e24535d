//! These helpers check that a struct has the same layout in WGSL and in Rust.

/// The members of a WGSL struct with their offsets, and its size.
pub fn struct_layout(source: &str, name: &str) -> (Vec<(String, usize)>, usize) {
    let module = naga::front::wgsl::parse_str(source).unwrap();
    let mut types = module.types.iter().map(|(_, found)| found);
    match &types
        .find(|found| found.name.as_deref() == Some(name))
        .unwrap()
        .inner
    {
        naga::TypeInner::Struct { members, span } => {
            let member = |m: &naga::StructMember| (m.name.clone().unwrap(), m.offset as usize);
            (members.iter().map(member).collect(), *span as usize)
        }
        other => panic!("{name} is {other:?}"),
    }
}

macro_rules! offsets {
    ($in_rust:ty, $($field:ident)*) => {
        [$((stringify!($field).to_owned(), std::mem::offset_of!($in_rust, $field))),*]
    };
}

macro_rules! assert_same_layout {
    ($source:expr, $name:literal, $in_rust:ty, $($field:ident)*) => {
        let (members, size) = $crate::clipping::portability::struct_layout($source, $name);
        assert_eq!(members, $crate::clipping::portability::offsets!($in_rust, $($field)*));
        assert_eq!(size.next_multiple_of(16), size_of::<$in_rust>().next_multiple_of(16));
    };
}

pub(crate) use {assert_same_layout, offsets};
