//! `--trace`, and the plot of one in `docs/explanation/papers.md`.

use std::{fs, path::Path};

use plotters::prelude::*;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::support::*;

#[derive(Deserialize)]
struct Row {
    tick: u32,
    iteration: u32,
    delta_y: f64,
    delta_w: f64,
    delta_lambda: f64,
    lambda: f64,
    gap: f64,
    cos_theta: f64,
    suggestion: String,
}

fn rows(path: &Path) -> Vec<Row> {
    let reader = csv::Reader::from_path(path).unwrap();
    reader.into_deserialize().map(Result::unwrap).collect()
}

#[test]
fn a_qps_trace_has_a_row_per_iteration_and_replaces_no_input() {
    let scratch = Scratch::new();
    let text = r#"{"P": [[1, 0], [0, 1]], "q": [0, 1], "A": [[1, 1]], "b": [4], "ub": [1, 1]}"#;
    let (problem, trace) = (scratch.file("problem", text), scratch.path("trace.csv"));
    let reply = succeeds(recede("qp").arg(&problem).arg("--trace").arg(&trace));
    let (reply, rows): (Value, _) = (serde_json::from_str(&reply).unwrap(), rows(&trace));
    let last = rows.last().unwrap();
    assert_eq!(
        (&reply["iterations"], rows.len()),
        (&json!(last.iteration), last.iteration as usize)
    );
    assert!(last.suggestion == "infeasible" && (last.gap - 2_f64.sqrt()).abs() < 1e-3);

    for (target, phrase) in [
        ("problem", "this command reads it"),
        ("a.toml", "named like a config"),
        ("no/t.csv", "cannot write"),
    ] {
        refused(
            recede("qp")
                .arg(&problem)
                .arg("--trace")
                .arg(scratch.path(target)),
            &[phrase],
        );
    }
    assert_eq!(fs::read_to_string(problem).unwrap(), text);
}

#[test]
fn check_explains_the_textbook_method() {
    let (scratch, lines) = (
        Scratch::new(),
        "[solver]\nmethod = 'textbook'\nstep_size = 7",
    );
    let config = scratch.file("cart.toml", format!("{CART}{lines}"));
    let text = succeeds(recede("check").arg(config).arg("--solver"));
    assert_contains(
        &text,
        &[
            "textbook",
            "7, ADMM's first",
            "memory",
            "condition",
            "convergence",
        ],
    );
}

/// With `RECEDE_PLOT=FILE`, this also draws the plot.
#[test]
fn the_satellites_infeasible_tick_has_the_papers_curves() {
    let scratch = Scratch::new();
    let (queries, trace) = (
        configs().join("../docs/satellite-ticks.jsonl"),
        scratch.path("trace.csv"),
    );
    let mut command = recede("solve");
    command.arg(satellite()).arg("--trace").arg(&trace);
    let replies = succeeds(command.stdin(fs::File::open(queries).unwrap()));
    let status = |line| serde_json::from_str::<Value>(line).unwrap()["status"].clone();
    assert_eq!(
        replies.lines().map(status).collect::<Vec<_>>(),
        ["optimal", "optimal", "infeasible"]
    );

    let rows: Vec<_> = rows(&trace)
        .into_iter()
        .filter(|row| row.tick == 2)
        .collect();
    let (half, last) = (&rows[rows.len() / 2], rows.last().unwrap());
    assert_eq!((rows[0].iteration, &last.suggestion[..]), (1, "infeasible"));
    assert!(last.delta_y.max(last.delta_w) <= 1e-3 * last.delta_lambda);
    assert!((last.delta_lambda / 0.013_526_7 - 1.0).abs() < 1e-3);
    assert!(last.lambda > 1.5 * half.lambda && last.cos_theta >= 0.999);
    if let Some(path) = std::env::var_os("RECEDE_PLOT") {
        fs::write(path, plot(&rows)).unwrap();
    }
}

fn plot(rows: &[Row]) -> String {
    // plotters rounds to whole units, so draw large and show it smaller.
    const ZOOM: u32 = 8;
    type Curve = (&'static str, RGBColor, fn(&Row) -> f64);
    let curves: [Curve; 5] = [
        ("|λ|", RGBColor(196, 48, 43), |row| row.lambda),
        ("|Δλ| = |w - y|", RGBColor(230, 159, 0), |row| {
            row.delta_lambda
        }),
        ("1 - cos θ", RGBColor(60, 60, 60), |row| {
            1.0 - row.cos_theta
        }),
        ("|Δy|", RGBColor(0, 92, 171), |row| row.delta_y),
        ("|Δw|", RGBColor(0, 158, 115), |row| row.delta_w),
    ];
    let (mut svg, font) = (String::new(), ("sans-serif", 17 * ZOOM));
    {
        let page = SVGBackend::with_string(&mut svg, (900 * ZOOM, 480 * ZOOM)).into_drawing_area();
        page.fill(&WHITE).unwrap();
        let mut chart = ChartBuilder::on(&page)
            .caption(
                "The satellite's infeasible tick, by the textbook method",
                ("sans-serif", 22 * ZOOM),
            )
            .margin(14 * ZOOM)
            .margin_right(130 * ZOOM)
            .x_label_area_size(42 * ZOOM)
            .y_label_area_size(48 * ZOOM)
            .build_cartesian_2d(0.0..rows.len() as f64, -12.0..2.0)
            .unwrap();
        let mut mesh = chart.configure_mesh();
        mesh.max_light_lines(0)
            .bold_line_style(BLACK.mix(0.1).stroke_width(ZOOM));
        mesh.y_labels(8)
            .y_label_formatter(&|power| format!("1e{power:.0}"));
        mesh.x_label_formatter(&|iteration| format!("{iteration:.0}"));
        mesh.set_all_tick_mark_size(4 * ZOOM);
        mesh.label_style(font).x_desc("iteration").draw().unwrap();
        for (place, (label, colour, value)) in (0..).zip(curves) {
            let points = rows
                .iter()
                .map(|row| (row.iteration.into(), value(row).log10().max(-12.0)));
            chart
                .draw_series(LineSeries::new(points, colour.stroke_width(2 * ZOOM)))
                .unwrap();
            let at = (785 * ZOOM as i32, (70 + 28 * place) * ZOOM as i32);
            page.draw(&Text::new(label, at, font.into_font().color(&colour)))
                .unwrap();
        }
    }
    let size = |zoom| format!(r#"<svg width="{}" height="{}""#, 900 * zoom, 480 * zoom);
    svg.replacen(&size(ZOOM), &size(1), 1)
}
