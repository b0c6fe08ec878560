//! Imports run one way, in the order that docs/architecture.md gives.

use std::path::{Path, PathBuf};

/// The source folder of each crate, with its modules. One may use only those before it. Cargo keeps the crates in order.
const CRATES: [(&str, &str); 5] = [
    ("core/base/src", "profile tuning arch runtime arith poly zeta geometry"),
    ("core/engines/src", "engine formula"),
    ("core/algebra/src", "algebra geometry generic arithmetic jacobian"),
    ("core/src", "parse recover heap_free job shape plan answer scheme invariants global api"),
    ("cli/src", "host system store args run output input commands library"),
];

fn sources(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.into()],
    }
}

/// The first name of each path from the crate's root, outside comments and tests.
fn imported(source: &str) -> Vec<String> {
    let code = source.lines().take_while(|line| *line != "mod tests {").filter(|line| !line.trim().starts_with("//"));
    let first_name = |path: &str| path.chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect();
    let names = |rest: &str| match rest.strip_prefix('{') {
        Some(list) => list.split([',', '}']).map(|path| first_name(path.trim())).collect(),
        None => vec![first_name(rest)],
    };
    code.flat_map(|line| line.split("crate::").skip(1).flat_map(names))
        .filter(|name: &String| !name.is_empty())
        .collect()
}

fn imports_against_the_order(folder: &str, order: &str) -> Vec<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder);
    let rank = |name: &str| order.split_whitespace().position(|module| module == name);
    let mut faults = Vec::new();
    for file in sources(&root)
        .into_iter()
        .filter(|file| !file.ends_with("tests.rs") && !file.parent().unwrap().ends_with("tests"))
    {
        let module = Path::new(file.strip_prefix(&root).unwrap().iter().next().unwrap()).file_stem().unwrap();
        if module != "lib" && module != "main" {
            let own = rank(module.to_str().unwrap()).unwrap_or_else(|| panic!("{module:?} has no place in the order"));
            let names = imported(&std::fs::read_to_string(&file).unwrap());
            let later = names.into_iter().filter(|name| rank(name).is_none_or(|rank| rank > own));
            faults.extend(later.map(|name| format!("{} uses {name}", file.display())));
        }
    }
    faults
}

#[test]
fn imports_run_one_way() {
    for (folder, order) in CRATES {
        assert_eq!(imports_against_the_order(folder, order), [""; 0]);
        let backwards: Vec<&str> = order.split_whitespace().rev().collect();
        assert!(!imports_against_the_order(folder, &backwards.join(" ")).is_empty());
    }
}
