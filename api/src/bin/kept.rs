//! Names what the listings in one directory have lost of the released ones in another, and fails if there is any.

use std::collections::HashMap;
use std::error::Error;
use std::fs::read_to_string;
use std::path::Path;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [released, current] = &arguments[..] else { return Err("usage: kept RELEASED CURRENT".into()) };
    let mut is_kept = true;
    for name in ["rust.txt", "c.txt", "command.txt"] {
        let old = read_to_string(Path::new(released).join(name))?;
        let new = read_to_string(Path::new(current).join(name))?;
        for loss in if name == "c.txt" { lost_declarations(&old, &new) } else { lost_lines(&old, &new) } {
            eprintln!("{name}: {loss}");
            is_kept = false;
        }
    }
    if is_kept { Ok(()) } else { Err("programs that were written against the release would break".into()) }
}

/// Each line with the `# heading` above it, which names its crate.
fn lines_with_headings(listing: &str) -> impl Iterator<Item = (&str, &str)> {
    listing.lines().scan("", |heading, line| {
        *heading = line.strip_prefix("# ").unwrap_or(heading);
        Some((*heading, line))
    })
}

fn lost_lines(old: &str, new: &str) -> Vec<String> {
    let mut counts = HashMap::<_, i32>::new();
    for line in lines_with_headings(new) {
        *counts.entry(line).or_default() += 1;
    }
    let is_lost = |line: &_| {
        let count = counts.entry(*line).or_default();
        *count -= 1;
        *count < 0
    };
    lines_with_headings(old).filter(is_lost).map(|(_, line)| format!("`{line}` is gone")).collect()
}

/// A C declaration on one line, or the first line of a struct or an enum with its members.
struct Declaration<'a> {
    head: String,
    members: Vec<&'a str>,
}

fn declarations(listing: &str) -> Vec<Declaration<'_>> {
    let mut found = Vec::new();
    let mut lines = listing.lines().map(str::trim).filter(|line| !line.starts_with("#define SLV_VERSION "));
    while let Some(line) = lines.next() {
        let mut head = line.to_owned();
        while head.ends_with(',')
            && let Some(parameter) = lines.next()
        {
            head = format!("{head} {parameter}");
        }
        let has_members = head.ends_with('{') && !head.starts_with("extern");
        let members =
            if has_members { lines.by_ref().take_while(|line| !line.starts_with('}')).collect() } else { vec![] };
        found.push(Declaration { head, members });
    }
    found
}

/// Members fix a layout or a number by their order. So they are only appended, to an enum or a struct with a size.
fn lost_declarations(old: &str, new: &str) -> Vec<String> {
    let current = declarations(new);
    let loss = |Declaration { head, members }: Declaration| {
        let Some(now) = current.iter().find(|now| now.head == head) else { return Some(format!("`{head}` is gone")) };
        if let Some((_, member)) = members.iter().enumerate().find(|&(at, member)| now.members.get(at) != Some(member))
        {
            return Some(format!("`{member}` is gone from its place in `{head}`"));
        }
        let may_grow = head.starts_with("SLV_ENUM") || members.first() == Some(&"size_t size;");
        (now.members.len() > members.len() && !may_grow).then(|| format!("`{head}` has no size, and has grown"))
    };
    declarations(old).into_iter().filter_map(loss).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const C: &str = include_str!("../../released/c.txt");
    const RUST: &str = include_str!("../../released/rust.txt");

    fn c_losses(from: &str, to: &str) -> usize {
        assert!(C.contains(from));
        lost_declarations(C, &C.replacen(from, to, 1)).len()
    }

    #[test]
    fn c_may_append_and_change_its_version() {
        assert_eq!(c_losses("} slv_draw;", "    float more;\n} slv_draw;"), 0);
        assert_eq!(c_losses("SLV_CULL_FRONT,", "SLV_CULL_FRONT,\n    SLV_CULL_BOTH,"), 0);
        assert_eq!(c_losses("size_t slv_format_bytes", "void slv_more(void);\nsize_t slv_format_bytes"), 0);
        assert_eq!(c_losses("\"0.1.0\"", "\"0.2.0\""), 0);
    }

    #[test]
    fn c_may_not_remove_insert_reorder_or_grow_a_struct_without_a_size() {
        assert_eq!(c_losses("const char *slv_version(void);\n", ""), 1);
        assert_eq!(c_losses("size_t *recommended);", "int *recommended);"), 1);
        assert_eq!(c_losses("    size_t needed;\n", ""), 1);
        assert_eq!(c_losses("SLV_CULL_BACK,", "SLV_CULL_BOTH,\n    SLV_CULL_BACK,"), 1);
        assert_eq!(c_losses("int32_t x;\n    int32_t y;", "int32_t y;\n    int32_t x;"), 1);
        assert_eq!(c_losses("} slv_rect;", "    int32_t z;\n} slv_rect;"), 1);
    }

    #[test]
    fn a_line_may_be_added_but_not_lost_even_if_another_crate_has_its_like() {
        assert!(lost_lines(RUST, &RUST.replace("pub Blend::Add\n", "pub Blend::More\npub Blend::Add\n")).is_empty());
        assert_eq!(lost_lines(RUST, &RUST.replace("pub Blend::Add\n", "")), ["`pub Blend::Add` is gone"]);
        let moved = RUST.replacen("impl Clone for Stats\n", "", 1) + "impl Clone for Stats\n";
        assert_eq!(lost_lines(RUST, &moved).len(), 1);
    }
}
