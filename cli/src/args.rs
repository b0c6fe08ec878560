//! The command line.

use crate::host::quantity::{self, FieldSize};
use crate::store::shard::Shard;
use crate::system::{BaseField, System, Weighting};
use arithzeta_core::{Algorithm, Ambient, Assumption, BigInteger, Goal, Kernel, RecurrenceKind, TraceFormula};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};
use std::ffi::OsString;
use std::num::NonZero;
use std::ops::Range;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  arithzeta zeta \"x^3*y + y^3*z + z^3*x\" -p 10007
  arithzeta zeta \"y^2 = x^5 + g*x + 1\" -q 7^2 --modulus \"g^2 + 6g + 3\"
  arithzeta zeta \"w^2 = x^6 + y^6 + z^6 + x*y*z^4\" --ambient weighted -p 31
  arithzeta count \"x^2 + y^2 = 9\" \"z^2 = x*y\" -p 13 -r 3
  arithzeta zeta --curve \"[[1,0,2,0,0,1],[0,1]]\" --primes ..1e5 --format lpdata
  arithzeta zeta \"y^2 = x^5 + t*x + 3\" --parameter t -p 11 --only smooth --columns t,a1,a2
  arithzeta plan zeta \"x^4 + y^4 + z^4 + w^4 + x*y*z*w\" -p 1009 --memory 4MiB

Exit status:
  0 success, 1 verify found a wrong result, 2 bad input, 3 refused, 4 an internal check failed";

const DIRICHLET_EXAMPLES: &str = "\
Examples:
  arithzeta dirichlet \"y^2 + y = x^3 - x^2\" --terms 100
  arithzeta dirichlet \"y^2 = x^5 - x + 1\" --terms 1e6 --find-factors --format gp";

const LFUNCTION_EXAMPLES: &str = "\
Examples:
  arithzeta lfunction \"x^3*y + y^3*z + z^3*x\"
  arithzeta lfunction \"y^2 + x*y + w*y = x^3 + (w+1)*x^2 + w*x\" --field \"w^2 - w - 1\"
  arithzeta lfunction \"y^2 = x^5 - x + 1\" --format gp --digits 30
  arithzeta lfunction \"y^2 + x*y = x^3 - t^8\" -p 7 --function-field t";

const PICARD_EXAMPLES: &str = "\
Examples:
  arithzeta picard \"x^4 + w^4 + 2x^3*y + y^3*z + z^3*w + w^3*x + y^2*z*w\"
  arithzeta picard \"w^2 = x^6 + y^6 + z^6 + x*y*z^4\" --ambient weighted --primes ..50";

const MATRIX_EXAMPLES: &str = "\
Examples:
  arithzeta matrix \"y^2 = x^5 - x + 1\" -p 7 --digits 5
  arithzeta matrix \"x^3*y + y^3*z + z^3*x + g*x*y*z^2\" -q 9 --modulus \"g^2 + 1\" --format gp";

const VERIFY_INPUT: &str = "Files of JSON results or of lpdata, or - for standard input. With --lpoly, the equations";
const VERIFY_EXAMPLES: &str = "\
Examples:
  arithzeta verify results.jsonl --memory 64KiB
  arithzeta verify \"y^2 = x^3 + x + 1\" -p 101 --lpoly 1,3,101

Exit status:
  0 every claim was confirmed, 1 one is wrong, 2 a line cannot be read, 3 a claim could not be checked";

/// Exact point counts and proved zeta functions of schemes over finite fields.
#[derive(Parser)]
#[command(name = "arithzeta", version, after_help = EXAMPLES, max_term_width = 110)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    #[command(flatten)]
    Ask(Box<Question>),
    /// Show the method, digits, memory and estimated time of a job
    Plan {
        #[command(subcommand)]
        job: Planned,
    },
    /// List the coefficients of a curve's L-series, or of the zeta function of any other scheme over Z
    #[command(after_help = DIRICHLET_EXAMPLES)]
    Dirichlet(Box<Series>),
    /// Find the conductor, the sign, the bad Euler factors and the analytic rank of a curve's L-function
    #[command(after_help = LFUNCTION_EXAMPLES)]
    Lfunction(Box<WholeSeries>),
    /// Bound the geometric Picard number of a surface over Q from above, by van Luijk's method
    #[command(after_help = PICARD_EXAMPLES)]
    Picard(Box<PicardJob>),
    /// Print the matrix of Frobenius on cohomology modulo p^N, on a basis of differential forms, and the Hasse–Witt matrix
    #[command(after_help = MATRIX_EXAMPLES)]
    Matrix(Box<MatrixJob>),
    /// Recompute results by another route, and say whether they are right
    #[command(after_help = VERIFY_EXAMPLES)]
    Verify(Box<Verify>),
    /// Join the outputs of shards or of sweeps, in any order; a gap or a conflict is an error
    Merge(Merge),
    /// Draw the histogram of a sweep's normalised traces, and print their moments
    Plot {
        /// JSON or lpdata from `zeta --primes`, or - for standard input
        file: PathBuf,
        /// The SVG file to write
        #[arg(short, long, value_name = "SVG")]
        output: PathBuf,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
}

impl Command {
    /// The method and the limits, for a command that computes.
    pub(crate) fn resources(&self) -> Option<&Resources> {
        match self {
            Self::Ask(question) | Self::Plan { job: Planned::Ask(question) } => Some(&question.job().resources),
            Self::Dirichlet(series) | Self::Plan { job: Planned::Dirichlet(series) } => Some(&series.job.resources),
            Self::Lfunction(whole) | Self::Plan { job: Planned::Lfunction(whole) } => Some(&whole.job.resources),
            Self::Picard(job) | Self::Plan { job: Planned::Picard(job) } => Some(&job.resources),
            Self::Matrix(job) | Self::Plan { job: Planned::Matrix(job) } => Some(&job.resources),
            Self::Verify(verify) => Some(&verify.resources),
            _ => None,
        }
    }
}

#[derive(Subcommand)]
pub(crate) enum Planned {
    #[command(flatten)]
    Ask(Box<Question>),
    /// List the coefficients of a Dirichlet series
    Dirichlet(Box<Series>),
    /// Find the L-function of a curve
    Lfunction(Box<WholeSeries>),
    /// Bound the geometric Picard number of a surface
    Picard(Box<PicardJob>),
    /// Find the matrix of Frobenius
    Matrix(Box<MatrixJob>),
}

#[derive(Subcommand)]
pub(crate) enum Question {
    /// Compute the zeta function
    #[command(after_help = EXAMPLES)]
    Zeta {
        /// Add what is proved of the singular points, the factors and slopes of L(T), a Jacobian's p-rank, a-number and
        /// simplicity, and a surface's height and Artin–Tate class
        #[arg(long)]
        invariants: bool,
        #[command(flatten)]
        job: Job,
        #[command(flatten)]
        trust: Trust,
    },
    /// Count the points over F_q, and over its extensions up to degree R
    #[command(after_help = EXAMPLES)]
    Count {
        /// The number of counts
        #[arg(short = 'r', value_name = "R", default_value = "1", value_parser = quantity::size)]
        count: usize,
        /// For a curve, count the points of its smooth projective model
        #[arg(long)]
        smooth_model: bool,
        #[command(flatten)]
        job: Job,
    },
}

impl Question {
    pub(crate) fn job(&self) -> &Job {
        let (Self::Zeta { job, .. } | Self::Count { job, .. }) = self;
        job
    }

    pub(crate) fn goal(&self) -> Goal {
        match *self {
            Self::Count { count, smooth_model: true, .. } => Goal::ModelCounts(count),
            Self::Count { count, .. } => Goal::Counts(count),
            Self::Zeta { .. } => Goal::Zeta,
        }
    }

    pub(crate) fn wants_invariants(&self) -> bool {
        matches!(self, Self::Zeta { invariants: true, .. })
    }

    pub(crate) fn assumption(&self) -> Option<Assumption> {
        let Self::Zeta { trust, .. } = self else { return None };
        let guess = trust.guess.then_some(Assumption::Guess);
        trust.assume_genus.map(Assumption::Genus).or(trust.assume_degree.map(Assumption::Degree)).or(guess)
    }
}

#[derive(Args)]
pub(crate) struct Job {
    #[command(flatten)]
    pub(crate) source: Source,
    #[command(flatten)]
    pub(crate) census: Census,
    #[command(flatten)]
    pub(crate) field: Field,
    #[command(flatten)]
    pub(crate) resources: Resources,
    /// Every prime p with A ≤ p < B, in order, bad primes included, such as ..1e6 or 2^19..2^20
    #[arg(long, value_name = "A..B", value_parser = quantity::range, conflicts_with_all = ["p", "q", "modulus"], help_heading = "Field")]
    pub(crate) primes: Option<Range<u64>>,
    /// Save progress to this file every few seconds and on Ctrl-C, and resume from it
    #[arg(long, value_name = "FILE", help_heading = "Long runs")]
    pub(crate) checkpoint: Option<PathBuf>,
    /// Do part I of N, from 1, of a sweep, a list of schemes or one large prime; `merge` joins the parts
    #[arg(long, value_name = "I/N", help_heading = "Long runs")]
    pub(crate) shard: Option<Shard>,
    #[command(flatten)]
    pub(crate) output: TableOutput,
}

impl Job {
    /// Whether it is about the members of a file of curves, a batch or a family.
    pub(crate) fn is_list(&self) -> bool {
        self.source.curves.is_some() || self.census.batch.is_some() || !self.census.parameter.is_empty()
    }

    /// Whether its results are summed up at the end.
    pub(crate) fn is_census(&self) -> bool {
        self.is_list() || self.census.only.is_some() || self.census.time_limit_each.is_some()
    }
}

#[derive(Args)]
#[command(next_help_heading = "Censuses and families")]
pub(crate) struct Census {
    /// A file with a scheme on each line, or - for standard input. Commas separate its equations, and "label:" may precede
    #[arg(long, value_name = "FILE", conflicts_with_all = ["equations", "file", "curve", "curves", "parameter"])]
    pub(crate) batch: Option<PathBuf>,
    /// A parameter of a family, which takes every element of the field, or values such as t=1,1/7 or t=0..10 for 0 ≤ t < 10; may be
    /// repeated
    #[arg(long, value_name = "NAME[=VALUES]", conflicts_with = "curves")]
    pub(crate) parameter: Vec<String>,
    /// Pass over the singular members of a batch, a family or a file of curves, and the bad primes of a sweep
    #[arg(long, value_enum, value_name = "KIND")]
    pub(crate) only: Option<Only>,
    /// Refuse a member or a prime that would take longer than this, and go on with the rest
    #[arg(long, value_name = "TIME", value_parser = quantity::seconds)]
    pub(crate) time_limit_each: Option<f64>,
}

/// A value of `--only`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Only {
    Smooth,
}

#[derive(Args)]
pub(crate) struct Series {
    /// The number N of coefficients a_1..a_N, such as 1000 or 1e6
    #[arg(long, value_name = "N", value_parser = quantity::size)]
    pub(crate) terms: usize,
    /// Take the Euler factors that cannot be proved from the functional equation, as `lfunction` does; the series is then
    /// marked as unproved
    #[arg(long)]
    pub(crate) find_factors: bool,
    #[command(flatten)]
    pub(crate) job: SeriesJob,
}

#[derive(Args)]
pub(crate) struct WholeSeries {
    /// The conductor, if it is known; it is checked
    #[arg(long, value_name = "N", value_parser = quantity::natural_of_any_size)]
    pub(crate) conductor: Option<BigInteger>,
    /// For gp, sage and magma: write enough coefficients to compute there to this many decimal digits
    #[arg(long, value_name = "D", default_value = "15", value_parser = clap::value_parser!(u32).range(5..=1000))]
    pub(crate) digits: u32,
    /// The same, for values and zeros up to this height [default: 10 if that takes few coefficients, otherwise 0]
    #[arg(long, value_name = "T")]
    pub(crate) height: Option<u16>,
    /// Take an elliptic curve over F_q(t), whose variable has this name; -p or -q gives F_q
    #[arg(long, value_name = "NAME", conflicts_with_all = ["conductor", "euler_factor", "base", "digits", "height", "weights"])]
    pub(crate) function_field: Option<String>,
    #[command(flatten)]
    pub(crate) constants: Field,
    #[command(flatten)]
    pub(crate) job: SeriesJob,
}

/// What `dirichlet` and `lfunction` share.
#[derive(Args)]
pub(crate) struct SeriesJob {
    /// The polynomial P for which 1/P(p^-s) is the Euler factor at a bad prime, such as 2=1,1,2 or "2=1+T+2T^2"; may be
    /// repeated
    #[arg(long, value_name = "P=POLYNOMIAL")]
    pub(crate) euler_factor: Vec<String>,
    /// Save progress to this file every few seconds and on Ctrl-C, and resume from it
    #[arg(long, value_name = "FILE", conflicts_with = "curves")]
    pub(crate) checkpoint: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) source: Source,
    #[command(flatten)]
    pub(crate) resources: Resources,
    #[command(flatten)]
    pub(crate) output: Output,
}

#[derive(Args)]
pub(crate) struct PicardJob {
    /// Look at the primes p with A ≤ p < B
    #[arg(long, value_name = "A..B", default_value = "..100", value_parser = quantity::range)]
    pub(crate) primes: Range<u64>,
    #[command(flatten)]
    pub(crate) source: Source,
    #[command(flatten)]
    pub(crate) resources: Resources,
    #[command(flatten)]
    pub(crate) output: Output,
}

#[derive(Args)]
pub(crate) struct MatrixJob {
    /// Give the matrix modulo p^N [default: as many as the Cartier formula takes for the zeta function]
    #[arg(long, value_name = "N")]
    pub(crate) digits: Option<u32>,
    /// Save progress to this file every few seconds and on Ctrl-C, and resume from it
    #[arg(long, value_name = "FILE", conflicts_with = "curves")]
    pub(crate) checkpoint: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) source: Source,
    #[command(flatten)]
    pub(crate) field: Field,
    #[command(flatten)]
    pub(crate) resources: Resources,
    #[command(flatten)]
    pub(crate) output: Output,
}

#[derive(Args)]
pub(crate) struct Merge {
    /// JSON or lpdata files, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    pub(crate) files: Vec<PathBuf>,
    /// For the shards of one prime: save the progress of the last stage to this file, and resume from it
    #[arg(long, value_name = "FILE")]
    pub(crate) checkpoint: Option<PathBuf>,
    /// For the shards of one prime: a bound on the working memory of the last stage [default: half of the machine's]
    #[arg(long, value_name = "BYTES", value_parser = quantity::memory)]
    pub(crate) memory: Option<u64>,
    #[command(flatten)]
    pub(crate) output: TableOutput,
}

/// The output of a command whose results can be the rows of a table.
#[derive(Args)]
pub(crate) struct TableOutput {
    #[command(flatten)]
    form: Output,
    /// The columns of csv: fields of the JSON, parameters, the counts N1, N2, … or the coefficients a1, a2, … of L(T)
    #[arg(long, value_name = "NAMES", conflicts_with = "json", help_heading = "Output")]
    pub(crate) columns: Option<String>,
}

impl TableOutput {
    pub(crate) fn chosen(&self) -> Option<Format> {
        self.form.chosen().or(self.columns.as_ref().map(|_| Format::Csv))
    }
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct Output {
    /// Print one line of JSON for each result
    #[arg(long, conflicts_with = "format")]
    json: bool,
    /// The form of the results [default: text, or json for a shard; merge keeps the form of its input]
    #[arg(long, value_enum)]
    format: Option<Format>,
}

impl Output {
    pub(crate) fn chosen(&self) -> Option<Format> {
        self.json.then_some(Format::Json).or(self.format)
    }
}

#[derive(Args)]
#[command(mut_arg("equations", |argument| argument.value_name("FILE|EQUATION").help(VERIFY_INPUT)))]
pub(crate) struct Verify {
    /// Check this L-polynomial instead of a file: its coefficients in either order, or a polynomial in one letter
    #[arg(long, value_name = "POLYNOMIAL")]
    pub(crate) lpoly: Option<String>,
    /// Print one line of JSON for each verdict
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) source: Source,
    #[command(flatten)]
    pub(crate) field: Field,
    #[command(flatten)]
    pub(crate) resources: Resources,
}

#[derive(Args)]
#[command(next_help_heading = "Equations")]
pub(crate) struct Source {
    /// "lhs = rhs", or an expression that equals zero. Separate several by commas, or give several arguments
    #[arg(value_name = "EQUATION", conflicts_with_all = ["file", "curve", "curves"])]
    pub(crate) equations: Vec<String>,
    /// Read the equations from a file, or - for standard input
    #[arg(long, value_name = "FILE", conflicts_with_all = ["curve", "curves"])]
    pub(crate) file: Option<PathBuf>,
    /// A curve: [a1,a2,a3,a4,a6], [a4,a6], [f0,…,f5,…], [[f0,f1,…],[h0,…]] or [f,h] for y²+hy=f, or [F]; "label:" may precede
    #[arg(long, value_name = "SPEC", conflicts_with = "curves")]
    pub(crate) curve: Option<String>,
    /// A file of such curves, one on each line, or - for standard input
    #[arg(long, value_name = "FILE")]
    pub(crate) curves: Option<PathBuf>,
    /// The space of solutions [default: projective if every equation is homogeneous as typed, otherwise affine]
    #[arg(long, value_parser = space())]
    pub(crate) ambient: Option<Space>,
    /// The coordinates, such as x,y,z. Semicolons separate the factors of a product of projective spaces [default:
    /// those that occur]
    #[arg(long, value_name = "NAMES")]
    pub(crate) vars: Option<String>,
    /// The weights of a weighted projective space, in the order of the coordinates, such as 1,1,1,3
    #[arg(long, value_name = "WEIGHTS", value_parser = quantity::weights)]
    pub(crate) weights: Option<std::vec::Vec<u32>>,
    /// A number field, such as "w^2-w-1", whose generator the equations may use. -p then gives a result for each prime ideal
    /// above P, and --primes one for each whose norm is in the range
    #[arg(long = "field", value_name = "POLYNOMIAL", value_parser = number_field)]
    pub(crate) base: Option<BaseField>,
}

/// A value of `--ambient`.
#[derive(Clone, Copy)]
pub(crate) enum Space {
    Ambient(Ambient),
    /// A weighted projective space, whose weights the equations fix unless they are given.
    Weighted,
}

impl Source {
    /// What the options say about the space, its coordinates and the time for reading.
    pub(crate) fn given(&self, resources: &Resources) -> System {
        let found = matches!(self.ambient, Some(Space::Weighted)).then_some(Weighting::Found);
        System {
            ambient: self
                .ambient
                .map(|space| if let Space::Ambient(ambient) = space { ambient } else { Ambient::Projective }),
            variables: self.vars.clone(),
            weights: self.weights.clone().map(Weighting::Given).or(found),
            time_limit: Some(resources.time_limit),
            base: self.base.clone(),
            ..System::default()
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Field")]
pub(crate) struct Field {
    /// The prime field F_P
    #[arg(short = 'p', value_name = "P", value_parser = quantity::characteristic, conflicts_with = "q")]
    pub(crate) p: Option<u64>,
    /// The field F_Q, as Q or P^A
    #[arg(short = 'q', value_name = "Q", value_parser = quantity::field_size)]
    pub(crate) q: Option<FieldSize>,
    /// An irreducible polynomial that names the generator of F_Q, such as "g^2+1"; needed only if the equations use it
    #[arg(long, value_name = "POLYNOMIAL")]
    pub(crate) modulus: Option<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Method and limits")]
pub(crate) struct Resources {
    /// The engine that does the main work; a run that it cannot do is refused
    #[arg(long, default_value = "auto", value_parser = named_or_auto(Algorithm::ALL, Algorithm::name))]
    pub(crate) algorithm: std::option::Option<Algorithm>,
    /// The formula that does the main work; a run that it cannot do is refused
    #[arg(long, default_value = "auto", value_parser = named_or_auto(TraceFormula::ALL, TraceFormula::name))]
    pub(crate) formula: std::option::Option<TraceFormula>,
    /// The recurrence that does the main work; a run that it cannot do is refused
    #[arg(long, default_value = "auto", value_parser = named_or_auto(RecurrenceKind::ALL, RecurrenceKind::name))]
    pub(crate) recurrence: std::option::Option<RecurrenceKind>,
    /// A hard bound on working memory over all threads, such as 64KiB or 10% [default: half of the machine's]
    #[arg(long, value_name = "BYTES", value_parser = quantity::memory)]
    pub(crate) memory: Option<u64>,
    /// The most threads to use [default: all cores]
    #[arg(long, env = "ARITHZETA_THREADS", value_name = "N")]
    pub(crate) threads: Option<NonZero<u16>>,
    /// Refuse a job that is estimated to take longer than this in all, such as 90s, 2h or none
    #[arg(long, value_name = "TIME", default_value = "24h", value_parser = quantity::seconds)]
    pub(crate) time_limit: f64,
    /// How many times slower this machine is than the one that estimates are for [default: measured]
    #[arg(long, env = "ARITHZETA_SLOWDOWN", value_name = "FACTOR", value_parser = quantity::slowdown)]
    pub(crate) slowdown: Option<f64>,
    /// The most advanced instructions to use [default: the best that the processor has]
    #[arg(long, env = "ARITHZETA_KERNEL", value_parser = named(Kernel::ALL, Kernel::name))]
    pub(crate) kernel: Option<Kernel>,
}

#[derive(Args)]
#[group(multiple = false)]
#[command(next_help_heading = "Unproved answers, where no proof is within reach")]
pub(crate) struct Trust {
    /// Assume that the curve's smooth model has genus at most G
    #[arg(long, value_name = "G")]
    assume_genus: Option<usize>,
    /// Assume that the numerator and the denominator have degree at most D
    #[arg(long, value_name = "D")]
    assume_degree: Option<usize>,
    /// Take the simplest function that fits the first counts and predicts the next
    #[arg(long)]
    guess: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    Text,
    Json,
    Gp,
    Sage,
    Magma,
    Lpdata,
    Csv,
}

/// Parses one of a list of values by its name.
fn named<T: Copy + Send + Sync + 'static>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    let names = PossibleValuesParser::new(all.iter().map(|&value| name(value)));
    names.try_map(move |text| all.iter().copied().find(|&value| name(value) == text).ok_or("unknown name"))
}

/// The same, or `auto` for none of them.
fn named_or_auto<T: Copy + Send + Sync + 'static>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = Option<T>> {
    let names = PossibleValuesParser::new(["auto"].into_iter().chain(all.iter().map(|&value| name(value))));
    names.map(move |text| all.iter().copied().find(|&value| name(value) == text))
}

fn number_field(text: &str) -> Result<BaseField, String> {
    BaseField::parse(text).map_err(|failure| failure.message)
}

fn space() -> impl TypedValueParser<Value = Space> {
    let names = PossibleValuesParser::new(Ambient::ALL.iter().map(|ambient| ambient.name()).chain(["weighted"]));
    names.map(|text| {
        Ambient::ALL
            .iter()
            .find(|ambient| ambient.name() == text)
            .map_or(Space::Weighted, |&ambient| Space::Ambient(ambient))
    })
}

impl Resources {
    /// Whether the engine, the formula or the recurrence is named.
    pub(crate) fn names_method(&self) -> bool {
        self.algorithm.is_some() || self.formula.is_some() || self.recurrence.is_some()
    }
}

/// Whether an argument that begins with one minus sign is an option, and not an equation.
fn is_short_option(argument: &str) -> bool {
    let number =
        |text: &str| text.trim_start_matches('=').bytes().all(|byte| byte.is_ascii_digit() || b"^e".contains(&byte));
    matches!(argument, "-" | "-h" | "-V")
        || argument == "-o"
        || argument.starts_with("-o") && argument.contains('.')
        || ["-p", "-q", "-r"].iter().any(|flag| argument.strip_prefix(flag).is_some_and(number))
}

/// Reads the command line, or prints help or an error and exits.
pub(crate) fn parse() -> Command {
    // A leading space keeps clap from taking an equation such as -x^3+y for a cluster of flags.
    let protect = |argument: OsString| match argument.to_str() {
        Some(text) if text.starts_with('-') && !text.starts_with("--") && !is_short_option(text) => {
            format!(" {text}").into()
        }
        _ => argument,
    };
    Arguments::parse_from(std::env::args_os().map(protect)).command
}

/// Reads the arguments that come after the name of the program.
pub(crate) fn parse_list<'a>(arguments: impl Iterator<Item = &'a str>) -> crate::host::failure::Result<Command> {
    let parsed = Arguments::try_parse_from(["arithzeta"].into_iter().chain(arguments));
    parsed.map(|arguments| arguments.command).map_err(|error| {
        // The paragraphs after the first are about the usage at a shell.
        let text = error.to_string();
        let first = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
        crate::host::failure::Failure::input(first.split_whitespace().collect::<Vec<_>>().join(" "))
    })
}

/// Writes one man page for the program and all its commands.
pub(crate) fn manual(out: &mut dyn std::io::Write) -> std::io::Result<()> {
    let mut program = Arguments::command().disable_help_subcommand(true);
    program.build();
    clap_mangen::Man::new(program.clone()).render(out)?;
    for command in program.get_subcommands() {
        let page = clap_mangen::Man::new(command.clone());
        let mut body = Vec::new();
        page.render_synopsis_section(&mut body)?;
        page.render_options_section(&mut body)?;
        writeln!(out, ".SH \"ARITHZETA {}\"", command.get_name().to_uppercase())?;
        out.write_all(String::from_utf8_lossy(&body).replace(".SH ", ".SS ").as_bytes())?;
    }
    Ok(())
}
