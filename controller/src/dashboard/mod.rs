//! The dashboard as one HTML page that loads nothing. With runs embedded, it is a report.

pub(crate) mod report;

use std::sync::LazyLock;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Map, Value, json};

/// The content security policy: the page may talk to the daemon, and to nothing else.
pub(crate) const POLICY: &str = "default-src 'none'; script-src 'unsafe-inline' data:; \
    style-src 'unsafe-inline'; img-src data:; connect-src 'self'; base-uri 'none'; \
    form-action 'none'; frame-ancestors 'none'";

macro_rules! asset {
    ($($path:expr),+) => {
        include_str!(concat!("../../web/", $($path),+))
    };
}

macro_rules! modules {
    ($($name:literal)+) => {
        &[$(($name, asset!("src/", $name, ".js"))),+]
    };
}

const MODULES: &[(&str, &str)] = modules!(
    "axes" "chart" "control" "dom" "filter" "format" "frame" "latency" "lines" "live" "login" "main"
    "marks" "norm" "options" "overview" "phases" "route" "signal" "solve" "solver" "source"
    "spans" "theme" "tiles" "verdict" "zoom"
);

/// The live dashboard.
pub(crate) fn page() -> &'static str {
    static PAGE: LazyLock<String> = LazyLock::new(|| page_with(&Value::Null));
    &PAGE
}

/// The page that shows `runs` in place of a daemon's loops.
fn page_with(runs: &Value) -> String {
    // In JSON a `<` can stand only in a string, where its escape cannot end the script element.
    let runs = runs.to_string().replace('<', "\\u003c");
    let assets = format!(
        "<style>{}{}</style>\n\
         <script>/*\n{}*/\n{}</script>\n\
         <script type=\"importmap\">{}</script>\n\
         <script type=\"application/json\" id=\"report\">{runs}</script>\n\
         <script type=\"module\">import \"recede/main.js\";</script>",
        asset!("vendor/uPlot.min.css"),
        asset!("style.css"),
        asset!("vendor/uPlot.LICENSE"),
        asset!("vendor/uPlot.iife.min.js"),
        import_map(),
    );
    asset!("index.html").replacen("<!-- assets -->", &assets, 1)
}

/// Holds each module as a data URL, which does a bundler's job. Such a module has no directory,
/// so its relative imports become names in the map.
fn import_map() -> Value {
    let entry = |&(name, source): &(&str, &str)| {
        let source = source.replace("from \"./", "from \"recede/");
        // Names the module in stack traces.
        let source = BASE64_STANDARD.encode(format!("{source}//# sourceURL={name}.js"));
        let url = format!("data:text/javascript;charset=utf-8;base64,{source}");
        (format!("recede/{name}.js"), url.into())
    };
    json!({ "imports": MODULES.iter().map(entry).collect::<Map<_, _>>() })
}
