//! Each folder of the library imports only from those before it, so there is no cycle.

use std::path::{Path, PathBuf};

const LAYERS: &str =
    "host text diagnostic model stats table protocol wire result site central report study front_end local";
/// Beyond that order: types in memory know no format, the central machine cannot see a row,
/// and a site's steps do not look ahead.
const FORBIDDEN: [(&str, &[&str]); 5] = [
    ("protocol", &["serde"]),
    ("central", &["crate::site", "crate::table"]),
    ("report", &["crate::site", "crate::table"]),
    ("site/prepare", &["estimate::", "release::"]),
    ("site/estimate", &["release::", "rules::", "Rules"]),
];

/// Each file's text, but for the unit tests, which may use anything.
fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let of_path = |path: PathBuf| match path.is_dir() {
        true => sources(&path),
        false if path.ends_with("tests.rs") => Vec::new(),
        false => vec![(path.clone(), std::fs::read_to_string(path).unwrap())],
    };
    std::fs::read_dir(folder).unwrap().flat_map(|entry| of_path(entry.unwrap().path())).collect()
}

#[test]
fn no_import_points_upward() {
    let (layers, source): (Vec<&str>, _) = (LAYERS.split(' ').collect(), Path::new("src"));
    let mut found: Vec<String> = std::fs::read_dir(source)
        .unwrap()
        .map(|own| own.unwrap().file_name().into_string().unwrap())
        .collect();
    found.retain(|name| !layers.contains(&name.as_str()) && name != "bin");
    assert_eq!(found, ["lib.rs"]);
    for (place, layer) in layers.iter().enumerate() {
        for (path, text) in sources(&source.join(layer)) {
            let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
            for rest in code.flat_map(|line| line.split("crate::").skip(1)) {
                // The last two may use the public interface, whose names do not begin with a folder.
                let is_public = place + 2 >= layers.len() && !rest.starts_with(char::is_lowercase);
                assert!(
                    is_public || layers[..=place].iter().any(|own| rest.starts_with(own)),
                    "{path:?} uses {rest}"
                );
            }
        }
    }
    for (folder, names) in FORBIDDEN {
        for (path, text) in sources(&source.join(folder)) {
            names.iter().for_each(|name| assert!(!text.contains(name), "{path:?} uses {name}"));
        }
    }
}
