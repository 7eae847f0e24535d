//! Real files from other programs, in `../shared/models`, against the measures listed with them.

use std::fs;
use std::path::Path;

use crate::support::*;

#[test]
#[ignore = "needs ../shared"]
fn shared_models_have_their_listed_measures_in_every_format() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/models");
    let table = fs::read_to_string(folder.join("README.md")).unwrap();
    let mut checked = 0;
    for row in table.lines() {
        let cells: Vec<_> = row.split('|').map(str::trim).collect();
        let ["", name, triangles, area, solid, ""] = cells[..] else {
            continue;
        };
        let first_word = |cell: &str| cell.split([' ', ',']).next().unwrap().to_owned();
        let path = folder.join(first_word(name));
        if !path.is_file() {
            continue;
        }
        println!("{name}");
        let model = read(path).model;
        assert_eq!(model.meshes.is_empty(), name == "empty.stl");
        if let Ok(count) = first_word(triangles).parse::<usize>() {
            assert_eq!(model.triangle_count(), count);
        }
        if let Ok(area) = first_word(area).parse() {
            assert_near(model.area(), area, 1e-5);
        }
        if let Ok(solid) = solid.parse() {
            assert_near(volume(&model), solid, 1e-4);
        }
        for variant in VARIANTS {
            let back = round_trip(variant, &model);
            assert_eq!(back.triangle_count(), model.triangle_count());
            assert_near(back.area(), model.area(), 1e-6);
        }
        checked += 1;
    }
    assert_eq!(checked, 20);
}
