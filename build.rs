//! With the feature `header`, generates include/selvedge.h from the sources in ffi. Without it, does nothing.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "header")]
    if let Err(error) = header::refresh() {
        println!("cargo::error=cannot generate include/selvedge.h: {error}");
    }
}

#[cfg(feature = "header")]
mod header {
    use std::error::Error;
    use std::fs;
    use std::path::Path;

    const HEADER: &str = "include/selvedge.h";

    pub fn refresh() -> Result<(), Box<dyn Error>> {
        if !Path::new("ffi").exists() {
            println!("cargo::warning=the feature `header` needs a checkout; the package selvedge-ffi holds the header");
            return Ok(());
        }
        println!("cargo::rerun-if-changed=ffi");
        println!("cargo::rerun-if-changed={HEADER}");
        let header = generated()?;
        if !fs::read_to_string(HEADER).is_ok_and(|old| old.replace("\r\n", "\n") == header) {
            let unfinished = format!("{HEADER}.new");
            fs::write(&unfinished, header)?;
            fs::rename(unfinished, HEADER)?;
        }
        Ok(())
    }

    fn generated() -> Result<String, Box<dyn Error>> {
        let mut config = cbindgen::Config::from_file("ffi/cbindgen.toml")?;
        let version = format!("\n#define SLV_VERSION \"{}\"\n\n", env!("CARGO_PKG_VERSION"));
        config.after_includes = config.after_includes.map(|rest| version + &rest);
        let mut header = Vec::new();
        cbindgen::Builder::new().with_config(config).with_src("ffi/src/lib.rs").generate()?.write(&mut header);
        Ok(tidied(&String::from_utf8(header)?))
    }

    /// Folds the twelve lines of conditions around each enum into `SLV_ENUM`, and sets each commented field apart.
    /// `Raw<T>` becomes `T`.
    fn tidied(header: &str) -> String {
        let is_raw_typedef = |item: &&str| {
            item.lines()
                .last()
                .is_some_and(|line| line.starts_with("typedef") && !line.contains('(') && line.contains(" Raw_"))
        };
        let items: Vec<_> = header.split("\n\n").filter(|item| !is_raw_typedef(item)).collect();
        let header = items.join("\n\n").replace("Raw_", "");
        let mut out = String::new();
        let mut lines = header.lines();
        while let Some(line) = lines.next() {
            if let Some(name) = line.strip_prefix("enum ") {
                lines.find(|line| *line == " {");
                let values: Vec<_> = lines.by_ref().take_while(|line| *line != "};").collect();
                lines.find(|line| *line == "#endif // __cplusplus");
                out += &format!("SLV_ENUM({name}) {{\n{}\n}};\n", values.join("\n"));
            } else {
                if line.starts_with("    //") && out.ends_with(";\n") {
                    out.push('\n');
                }
                out +=
                    &if line.starts_with("typedef struct") { line.into() } else { line.replace("struct slv_", "slv_") };
                out.push('\n');
            }
        }
        out
    }
}
