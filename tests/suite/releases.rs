//! What the release 7c16078 stored still opens.
//!
//! Each line of `jobs.txt` is a name and a job. That release ran the job with `--json --threads 1`: once with
//! `--checkpoint NAME.checkpoint` into `NAME.jsonl`, and once for each of two shards into `NAME.shards`.

use arithzeta_tests::program::{Folder, claims, feed, root, run};

fn stored(name: &str) -> String {
    std::fs::read_to_string(root().join("tests/stored/7c16078").join(name)).unwrap()
}

fn results(text: &str) -> Vec<serde_json::Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn results_shards_and_checkpoints_open() {
    for (name, job) in stored("jobs.txt").lines().filter_map(|line| line.split_once(' ')) {
        let lines = stored(&format!("{name}.jsonl"));
        let expected = claims(&results(&lines));
        assert_eq!(claims(&run(&format!("{job} --json")).results()), expected, "{name}");
        assert!(!feed("verify -", &lines).expect(0, "confirmed").out.contains("not checked:"), "{name}");
        assert_eq!(claims(&feed("merge -", stored(&format!("{name}.shards"))).results()), expected, "{name}");
        let folder = Folder::default();
        let checkpoint = std::fs::read(root().join(format!("tests/stored/7c16078/{name}.checkpoint"))).unwrap();
        folder.write("state", &checkpoint);
        assert_eq!(claims(&folder.run(&format!("{job} --json --checkpoint state")).results()), expected, "{name}");
        // A result that was computed again would have been added to the file.
        assert_eq!(folder.read("state"), checkpoint, "{name}");
    }
}

#[test]
fn a_table_and_a_series_open() {
    let table = stored("sweep.lpdata");
    feed("verify -", &table).expect(0, "confirmed");
    assert_eq!(feed("merge -", &table).text(), table);
    feed("verify -", stored("series.jsonl")).expect(0, "confirmed");
}

/// That release was interrupted in this job, with a forest half grown and no prime answered.
#[test]
fn an_unfinished_forest_resumes() {
    let job = "zeta y^2=x^5+x+3 --primes 20000..20200 --json";
    let folder = Folder::default();
    folder.write("state", std::fs::read(root().join("tests/stored/7c16078/unfinished.checkpoint")).unwrap());
    let resumed = folder.run(&format!("{job} --algorithm tree --checkpoint state")).results();
    assert_eq!(claims(&resumed), claims(&run(&format!("{job} --formula harvey")).results()));
    assert!(resumed.iter().all(|result| result["algorithm"] == "tree"));
}
