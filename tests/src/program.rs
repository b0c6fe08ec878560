//! Runs the built `arithzeta`.

use arithzeta_core::{Kernel, Options};
use dashu_int::IBig;
use serde_json::Value;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// The root of the repository.
pub fn root() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

/// The program that was built with these tests.
pub fn binary() -> PathBuf {
    let test = std::env::current_exe().unwrap();
    let path = test.ancestors().nth(2).unwrap().join(format!("arithzeta{}", std::env::consts::EXE_SUFFIX));
    assert!(path.exists(), "{} is not built: run `cargo test --workspace`", path.display());
    path
}

/// How a run ended.
#[derive(Debug)]
pub struct Outcome {
    /// The exit status, or −1 after a signal.
    pub status: i32,
    /// Standard output.
    pub out: String,
    /// Standard error.
    pub err: String,
}

impl Outcome {
    /// Runs any command to its end, with this input.
    pub fn of(command: &mut Command, input: &[u8]) -> Self {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            // The program may rightly stop reading early.
            scope.spawn(move || stdin.write_all(input).ok());
            child.wait_with_output().unwrap()
        });
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { status: output.status.code().unwrap_or(-1), out: text(&output.stdout), err: text(&output.stderr) }
    }

    /// Asserts the status, and that one of the two streams has `text`.
    #[track_caller]
    pub fn expect(self, status: i32, text: &str) -> Self {
        assert!(
            self.status == status && (self.out.contains(text) || self.err.contains(text)),
            "wanted {status} and {text:?}: {self:#?}"
        );
        self
    }

    /// The output of a run that must have succeeded.
    #[track_caller]
    pub fn text(self) -> String {
        self.expect(0, "").out
    }

    /// Its lines of JSON.
    #[track_caller]
    pub fn results(self) -> Vec<Value> {
        self.text().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// Keeps the speed and the cores of the machine from the program, so that what it refuses for time is the same everywhere.
const STANDARD_MACHINE: [(&str, &str); 2] = [("ARITHZETA_SLOWDOWN", "1"), ("ARITHZETA_THREADS", "2")];

/// The library's default options, with the kernel that `ARITHZETA_KERNEL` names, as the program takes it.
pub fn options() -> Options {
    let named = |name: String| *Kernel::ALL.iter().find(|kernel| kernel.name() == name).unwrap();
    std::env::var("ARITHZETA_KERNEL").map(named).into_iter().fold(Options::default(), Options::kernel)
}

/// Runs the program with these arguments and no input.
pub fn run_with(arguments: &[&str]) -> Outcome {
    Outcome::of(command("").args(arguments), b"")
}

/// The program with arguments that are separated by spaces.
pub fn command(arguments: &str) -> Command {
    let mut command = Command::new(binary());
    command.envs(STANDARD_MACHINE);
    command.args(arguments.split_whitespace());
    command
}

/// Runs [`command`] with no input.
pub fn run(arguments: &str) -> Outcome {
    feed(arguments, "")
}

/// Runs [`command`] with this input.
pub fn feed(arguments: &str, input: impl AsRef<[u8]>) -> Outcome {
    Outcome::of(&mut command(arguments), input.as_ref())
}

/// What PARI/GP prints for a script.
pub fn gp(script: &str) -> String {
    Outcome::of(Command::new("gp").args(["-qf", "-s", "400M"]), format!("{script}\n").as_bytes()).text().trim().into()
}

/// A JSON list of integers, which may be strings.
#[track_caller]
pub fn integers(list: &Value) -> Vec<IBig> {
    list.as_array().unwrap().iter().map(|n| n.to_string().trim_matches('"').parse().unwrap()).collect()
}

/// The power sums of the inverse roots of a polynomial in a result, by Newton's identities.
pub fn power_sums(polynomial: &Value, count: usize) -> Vec<IBig> {
    let (mut coefficients, mut sums) = (integers(polynomial), Vec::<IBig>::new());
    coefficients.resize(coefficients.len() + count, IBig::ZERO);
    for r in 1..=count {
        sums.push(-(&coefficients[r] * r + (1..r).map(|j| &sums[j - 1] * &coefficients[r - j]).sum::<IBig>()));
    }
    sums
}

/// What results say about their schemes, without how they were found.
pub fn claims(results: &[Value]) -> Vec<[Value; 6]> {
    let fields = ["p", "counts", "numerator", "denominator", "lpoly", "genus"];
    results.iter().map(|result| fields.map(|field| result[field].clone())).collect()
}

/// A folder that is removed afterwards.
pub struct Folder(tempfile::TempDir);

impl Default for Folder {
    fn default() -> Self {
        Self(tempfile::tempdir().unwrap())
    }
}

impl Folder {
    /// The path of a file in it.
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    /// Reads a file.
    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// [`command`], in this folder.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = command(arguments);
        command.current_dir(self.0.path());
        command
    }

    /// [`run`], in this folder.
    pub fn run(&self, arguments: &str) -> Outcome {
        Outcome::of(&mut self.command(arguments), b"")
    }

    /// Runs a shell script here, with the program on its path.
    pub fn shell(&self, script: &str) -> Outcome {
        let path = format!("{}:{}", binary().parent().unwrap().display(), std::env::var("PATH").unwrap());
        Outcome::of(
            Command::new("sh")
                .args(["-ec", script])
                .env("PATH", &*path)
                .envs(STANDARD_MACHINE)
                .current_dir(self.0.path()),
            b"",
        )
    }
}
