//! Tells a dependent why an unoptimised build is slow, since the library itself never prints.
//! Cargo shows this only for a dependency by path; the README tells the others.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("OPT_LEVEL").is_ok_and(|level| level == "0") {
        println!(
            "cargo::warning=unoptimised, fits take about 50 times as long. Use --release, or put \
             `opt-level = 1` under `[profile.dev.package.\"*\"]` in your Cargo.toml."
        );
    }
}
