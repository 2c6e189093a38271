package io.github.dnsdiscovery.spring;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The README, or a page under {@code docs}. Its name is its path from the project's root. */
record ManualPage(String name, String text) {

    private static final Path ROOT = Path.of("..");

    static List<ManualPage> all() throws IOException {
        List<Path> files = new ArrayList<>(List.of(ROOT.resolve("README.md")));
        try (Stream<Path> docs = Files.walk(ROOT.resolve("docs"))) {
            docs.filter(file -> file.toString().endsWith(".md")).sorted().forEach(files::add);
        }
        List<ManualPage> pages = new ArrayList<>();
        for (Path file : files) {
            pages.add(new ManualPage(
                    ROOT.relativize(file).toString().replace('\\', '/'),
                    Files.readString(file).replace("\r\n", "\n")));
        }
        return pages;
    }

    /** Returns the code blocks of one language, except those that follow a comment {@code <!-- not compiled: REASON -->}. */
    List<String> examples(String language) {
        return Pattern.compile("(?s)(<!-- not compiled: [^>]+-->\\s*)?```" + language + "\n(.*?)```")
                .matcher(text)
                .results()
                .filter(block -> block.group(1) == null)
                .map(block -> block.group(2))
                .toList();
    }

    @Override
    public String toString() {
        return name;
    }
}
