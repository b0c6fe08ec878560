//! The program describes itself. This test also makes Cargo build it for the end-to-end tests.

fn output(arguments: &[&str]) -> String {
    let output = std::process::Command::new(env!("CARGO_BIN_EXE_arithzeta")).args(arguments).output().unwrap();
    assert!(output.status.success(), "{arguments:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn help_completions_and_the_man_page_name_every_command() {
    for arguments in
        [&["--help"][..], &["man"], &["completions", "bash"], &["completions", "zsh"], &["completions", "fish"]]
    {
        let text = output(arguments);
        for command in ["zeta", "count", "plan", "verify", "merge", "plot"] {
            assert!(text.contains(command), "{arguments:?} lacks {command}");
        }
    }
    assert!(output(&["man"]).contains("checkpoint"));
}
