
#[test]
fn the_fields_of_an_answer_do_not_depend_on_the_route() {
    use arithzeta_tests::program::{claims, run};
    for (job, other) in [
        ("x*y-z*w -p 2", "--formula graded"),
        ("x*y*z+x*y*w+x*z*w+y*z*w -p 5", "--formula cartier"),
        ("w*(x^2+y^2+2*z^2)+x^3+y^3+3*z^3 -p 5", "--formula cartier"),
    ] {
        let [usual, forced] = ["", other].map(|route| run(&format!("zeta {job} {route} --json")).results());
        assert!(usual[0]["picard"].is_object() && usual[0]["basis"] != forced[0]["basis"], "{job}");
        assert_eq!(claims(&usual), claims(&forced), "{job}");
    }
    run("zeta w^2=x*y*z*(x+y+z)*(x+2*y+3*z)*(x+5*y+7*z) -p 13 --ambient weighted").expect(0, "this surface itself");
}
