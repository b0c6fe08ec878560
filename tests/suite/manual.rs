//! The examples in the README and the manual do what they show.

use arithzeta_tests::program::{Folder, root};
use std::path::{Path, PathBuf};

/// What marks a command that needs more than Rust. The other commands of a section with the firmware need its answer.
const GP: &str = "| gp ";
const FIRMWARE: &str = "answer.json";

fn pages() -> impl Iterator<Item = PathBuf> {
    let files = std::fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    files.chain([root().join("README.md")]).filter(|file| file.extension().is_some_and(|kind| kind == "md"))
}

/// Whether a line is the one that is shown, where `…` stands for any text.
fn is_shown_as(line: &str, shown: &str) -> bool {
    let Some((start, rest)) = shown.split_once('…') else { return line == shown };
    line.strip_prefix(start)
        .is_some_and(|line| (0..=line.len()).any(|i| line.get(i..).is_some_and(|end| is_shown_as(end, rest))))
}

/// The first line that is shown and is not printed in its turn.
fn first_lacking<'a>(shown: &'a str, printed: &str) -> Option<&'a str> {
    let mut lines = printed.lines().map(str::trim);
    shown.lines().map(str::trim).filter(|&own| own != "…").find(|own| !lines.any(|line| is_shown_as(line, own)))
}

#[test]
fn an_example_must_show_whole_lines_in_order() {
    let printed = "N_1 = 200\nN_2 = 7\nproved\n";
    assert_eq!(first_lacking("N_1 = 2…\n…\nproved", printed), None);
    assert_eq!(first_lacking("N_1 = 20", printed), Some("N_1 = 20"));
    assert_eq!(first_lacking("proved\nN_2 = 7", printed), Some("N_2 = 7"));
}

/// Runs the commands of a page that need no other tool than `tool`, and returns how many needed that one.
///
/// In a `console` block a command follows `$ `. The lines under it must be whole lines of its output, in order.
fn check(page: &Path, tool: Option<&str>) -> usize {
    let (folder, text, mut commands) = (Folder::default(), std::fs::read_to_string(page).unwrap(), 0);
    let blocks = text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
    for example in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
        let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
        let needed = [GP, FIRMWARE].into_iter().find(|&mark| command.contains(mark));
        if needed.is_some() && needed != tool {
            continue;
        }
        let firmware = format!("'{}'/", root().join("firmware-example").display());
        let script = command.replace("cargo run --release --", "arithzeta").replace("firmware-example/", &firmware);
        let printed = folder.shell(&format!("({script}) 2>&1")).text();
        let lacking = first_lacking(shown, &printed);
        assert!(lacking.is_none(), "{}: `{command}` printed\n{printed}without {lacking:?}", page.display());
        commands += usize::from(needed == tool);
    }
    commands
}

#[test]
fn the_examples_print_what_is_shown() {
    assert!(pages().map(|page| check(&page, None)).sum::<usize>() >= 40);
}

#[test]
#[ignore = "needs PARI/GP"]
fn gp_does_what_the_tutorial_shows() {
    assert_eq!(check(&root().join("docs/tutorial.md"), Some(GP)), 1);
}

#[test]
#[ignore = "needs QEMU and a Cortex-M0 target, which firmware-example/run.sh sets up"]
fn the_firmware_does_what_the_tutorial_shows() {
    assert_eq!(check(&root().join("docs/tutorial.md"), Some(FIRMWARE)), 3);
}

#[test]
fn every_link_leads_to_a_page_and_a_heading() {
    let anchor = |line: &str| -> String {
        let title = line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        title.chars().filter(|&c| c.is_alphanumeric() || c == '-' || c == '_').collect()
    };
    let mut links = 0;
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let prose = text.lines().filter(|line| !line.starts_with("    "));
        for link in prose.flat_map(|line| line.split("](").skip(1)).map(|rest| rest.split(')').next().unwrap()) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let target = std::fs::read_to_string(target).unwrap_or_else(|_| panic!("{}: {link}", page.display()));
            let mut headings = target.lines().filter(|line| line.starts_with('#')).map(anchor);
            assert!(heading.is_empty() || headings.any(|own| own == heading), "{}: {link}", page.display());
            links += 1;
        }
    }
    assert!(links > 50);
}
