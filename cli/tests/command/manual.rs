//! The commands that the manual shows.

use crate::several::write_slide;
use crate::support::Folder;

#[test]
fn every_command_in_the_manual_draws() {
    let root = concat!(env!("CARGO_MANIFEST_DIR"), "/..");
    let folder = Folder::new();
    for page in ["README.md", "docs/command.md", "docs/deferred.md", "docs/files.md"] {
        let text = std::fs::read_to_string(format!("{root}/{page}")).unwrap();
        let starts = ["selvedge ", "cargo run --release -- "];
        let commands = Vec::from_iter(text.lines().filter_map(|line| starts.iter().find_map(|s| line.strip_prefix(s))));
        assert!(!commands.is_empty(), "{page}");
        for command in commands {
            let words = command.split_whitespace().take_while(|word| *word != "#");
            let mut words = Vec::from_iter(words.filter(|word| *word != "--size" && !word.contains("0x")));
            if words.contains(&"--animation") {
                write_slide(&folder);
                folder.run(&format!(
                    "{} --size 16x10",
                    words.join(" ").replace(words[1], "slide.gltf").replace("Run", "slide")
                ));
                continue;
            }
            words[1] = if words[1].starts_with("demo:") { words[1] } else { "solid.obj" };
            folder.run(&format!("{} --size 16x10", words.join(" ")));
        }
    }
}
