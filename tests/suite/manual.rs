//! The examples in the README and the manual do what they show.

use arithzeta_tests::program::{Folder, root};

/// In a `console` block a command follows `$ `. Each line under it must be in its output, and `…` stands for any text.
#[test]
fn the_examples_print_what_is_shown() {
    let (mut commands, pages) = (0, std::fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path()));
    for page in pages.chain([root().join("README.md")]) {
        let (folder, text) = (Folder::default(), std::fs::read_to_string(&page).unwrap());
        let blocks = text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
        for example in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
            let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
            let printed =
                folder.shell(&format!("({}) 2>&1", command.replace("cargo run --release --", "arithzeta"))).text();
            for part in shown.split(['\n', '…']) {
                assert!(
                    printed.contains(part.trim()),
                    "{}: `{command}` printed\n{printed}without {part:?}",
                    page.display()
                );
            }
            commands += 1;
        }
    }
    assert!(commands >= 10);
}
