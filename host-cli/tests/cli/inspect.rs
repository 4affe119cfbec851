use serde_json::{Value, json};

use crate::{Desk, lines, walk};

fn report(desk: &Desk, file: &str) -> Value {
    serde_json::from_slice(&desk.run(&format!("inspect {file} --json")).ok()).unwrap()
}

#[test]
fn values_and_their_table_are_told_apart_and_measured() {
    let desk = Desk::with("in", lines([5, 5, 5, 5, 6, 6, 7, 8]));
    desk.run("encode in").ok();
    let (values, table) = (report(&desk, "in"), report(&desk, "code_table.txt"));
    assert_eq!(
        [&values["kind"], &values["count"], &values["entropy"], &values["bits_per_value"]],
        [&json!("values"), &json!(8), &json!(1.75), &json!(1.75)]
    );
    assert_eq!(values["commonest"][0], json!({"value": "5", "count": 4, "code": "1"}));
    assert_eq!(values["bytes"][2]["bytes"], desk.read("code_table.txt").len());
    assert_eq!(
        (&table["kind"], &table["code_lengths"]),
        (&json!("code table"), &json!({"1": 1, "2": 1, "3": 2}))
    );
    assert_eq!(table["device"], values["device"]);
    assert!(desk.run("inspect in").text().contains("Entropy       1.750 bits a value"));
    assert_eq!(report(&Desk::with("in", "5 0\n6 1\n7 1\n"), "in")["kind"], "values");
    assert_eq!(report(&Desk::with("in", ""), "in")["count"], 0);
}

#[test]
fn a_packed_file_and_a_codebook_show_their_choices() {
    let desk =
        Desk::with("in", format!("level\n{}", lines(walk().take(5000).map(|level| level * 3))));
    desk.run("pack in").ok();
    desk.run("train in -q").ok();
    for (file, kind) in [("in.hfl", "packed file"), ("in.hfb", "codebook")] {
        let report = report(&desk, file);
        let channel = &report["channels"][0];
        assert_eq!(
            [&report["kind"], &channel["name"], &channel["order"], &channel["step"]],
            [&json!(kind), &json!("level"), &json!(1), &json!(3)]
        );
        assert_eq!(
            report["bytes"].as_array().unwrap().last().unwrap()["bytes"],
            desk.read(file).len()
        );
        assert!(desk.run(&format!("inspect {file} --dot")).text().contains("label=\"-12"));
    }
}

#[test]
fn the_tree_is_folded_and_its_labels_are_escaped() {
    let dot = Desk::new().pipe("inspect - --dot", lines(0..5000).as_bytes()).text();
    let folded =
        dot.lines().filter_map(|line| line.split_once("label=\"")?.1.split_once("\\ncodes"));
    assert!(dot.lines().count() < 120);
    let folded: usize =
        folded.map(|(count, _)| count.replace(',', "").parse::<usize>().unwrap()).sum();
    assert!(folded > 4900 && folded + dot.matches("shape=box").count() == 5000);
    let dot = Desk::new().pipe("inspect - --dot --text", b"a\"];\\N&lt;\nb\n").text();
    assert!(dot.contains(r#"label="a\"];\\N&amp;lt;\n1x""#), "{dot}");
}
