//! `lpdata` as smalljac reads and writes it.

use arithzeta_tests::program::{Folder, feed, root, run};

/// The curve 37a as smalljac writes it, with a_p at the bad prime. The values are those of PARI's `ellap`.
const WEIERSTRASS: &str = "[0,0,1,-1,0] 29 43\n29,-6\n31,4\n37,1\n41,9\n43,-2\n";

#[test]
fn the_header_is_one_that_smalljac_reads() {
    let text = run("zeta --curve 11a3:[0,-1,1,0,0] --primes ..20 --format lpdata").text();
    let header = "[y^2 + y = x^3 - x^2 | affine x,y | 11a3] genus 1 0 19";
    // These are the coefficients of the modular form of level 11.
    assert_eq!(
        text.lines().collect::<Vec<_>>(),
        [header, "2,2", "3,1", "5,-1", "7,2", "11,?", "13,-4", "17,2", "19,0"]
    );
    let indexed = run("zeta x[2]^2=x[1]^3+1 -p 7 --format lpdata").text();
    assert!(indexed.matches(']').count() == 1 && indexed.contains("] genus 1 7 7\n"), "{indexed}");
    feed("verify -", indexed).expect(0, "1 confirmed");
}

#[test]
fn the_range_of_a_header_includes_its_end_unless_version_1_wrote_it() {
    let table = run("zeta y^2=x^3+x+1 --primes ..20 --format lpdata").text();
    feed("merge -", table.strip_suffix("19,1\n").unwrap()).expect(2, "no result at p = 19");
    let half_open = "E:[y^2 = x^3 + x + 1] 5 11 affine x,y\n5,3\n7,-3\n";
    assert_eq!(feed("merge -", half_open).text(), "[y^2 = x^3 + x + 1 | affine x,y | E] genus 1 5 10\n5,3\n7,-3\n");
    let stored = std::fs::read_to_string(root().join("tests/stored/d8e96fa/sweep.lpdata")).unwrap();
    assert!(feed("merge -", &stored).text().lines().skip(1).eq(stored.lines().skip(1)));
}

#[test]
fn the_tables_of_smalljac_are_verified_merged_and_plotted() {
    let rows = run("zeta y^2=x^5+x+3 --primes ..60 --format lpdata").text();
    let rows = rows.split_once('\n').unwrap().1;
    let traces: String = rows.lines().map(|row| row.split(',').take(2).collect::<Vec<_>>().join(",") + "\n").collect();
    let folder = Folder::default();
    for (table, confirmed) in [
        (format!("[t^5+t+3] 1 59\n{rows}"), "16 confirmed"),
        (format!("[x^5+x+3] genus 2 0 60\n{rows}"), "16 confirmed"),
        (format!("[x^5+x+3] 1 60\n{traces}"), "only 1 of the 2 coefficients"),
        (WEIERSTRASS.into(), "p = 37: confirmed"),
    ] {
        folder.write("table", &table);
        folder.run("verify table").expect(0, confirmed);
        assert_eq!(folder.run("merge table table").text(), table);
        folder
            .run("plot table -o out.svg")
            .expect(0, if table == WEIERSTRASS { "4 good primes" } else { "16 good primes" });
    }
    folder.write("table", format!("[some curve (of mine] genus 2 0 60\n{rows}"));
    folder.run("plot table -o out.svg").expect(0, "16 good primes");
    assert_eq!(folder.run("merge table").text().as_bytes(), folder.read("table"));
    // The rows of one norm may come in any order, but each stands for another ideal.
    let table = "[1,-1-a,a,0,0] / (a^2-a-1) 1 12\n4,3\n5,2\n9,-2\n11,4\n11,-4\n";
    folder.write("table", table);
    folder.run("verify table").expect(0, "5 confirmed");
    folder.run("plot table -o out.svg").expect(0, "5 good primes");
    folder.run("merge table").expect(2, "number field");
    for (row, status, cause) in [("11,4\n", 1, "1 wrong"), ("7,1\n", 2, "0 prime ideals of norm 7")] {
        folder.write("table", table.replace("11,-4\n", row));
        folder.run("verify table").expect(status, cause);
    }
}

#[test]
fn a_row_that_is_cut_or_wrong_is_never_confirmed() {
    feed("verify -", WEIERSTRASS.replace("37,1", "37,-1")).expect(1, "p = 37: WRONG");
    feed("verify -", WEIERSTRASS.replace("37,1", "37")).expect(2, "UNREADABLE");
    feed("verify -", "[0,-1,1,0,0] 0 12\n11\n").expect(2, "0 confirmed");
    feed("verify -", "[x^5+x+3] 0 1000\n3,0,2\n11,1\n").expect(2, "cut off");
    feed("verify -", "[x^5+x+3] genus 3 0 4\n3,0,2\n").expect(2, "has genus 2");
}

#[test]
fn a_plot_counts_each_prime_once_and_is_only_svg() {
    let (folder, lines) = (Folder::default(), run("zeta y^2=x^3+x+1 --primes ..100 --json").text());
    folder.write("twice", lines.repeat(2));
    folder.run("plot twice -o out.svg").expect(0, "23 good primes");
    folder.run("plot twice -o out.png").expect(2, "SVG");
    assert!(!folder.path("out.png").exists());
    folder.write("table", format!("{WEIERSTRASS}31,5\n"));
    folder.run("plot table -o out.svg").expect(2, "another trace");
}
