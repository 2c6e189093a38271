package io.github.dnsdiscovery.internal.client.system;

import static java.util.Objects.requireNonNullElse;

import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.text.Digits;
import io.github.dnsdiscovery.internal.text.Utf8;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.StringTokenizer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Name;

/** Reads resolv.conf as glibc does: a line that makes no sense is skipped, and the rest still counts. */
final class ResolvConf {
    private static final int MAX_SERVERS = 3;
    private static final int MAX_DOTS = 15;
    private static final int PORT = 53;

    private final List<InetSocketAddress> servers = new ArrayList<>();
    private @Nullable List<String> search;
    private int ndots = 1;
    private boolean useVc;

    private ResolvConf() {}

    static ResolverConfig read() {
        try {
            return parse(
                    textOf("/etc/resolv.conf"),
                    System::getenv,
                    textOf("/proc/sys/kernel/hostname").strip());
        } catch (IOException e) {
            LoggerFactory.getLogger(ResolvConf.class).debug("Cannot read the system's DNS settings", e);
            return ResolverConfig.NONE;
        }
    }

    private static String textOf(String path) throws IOException {
        return textOf(new File(path), 1 << 20);
    }

    static String textOf(File file, int maxBytes) throws IOException {
        if (!file.exists()) {
            return "";
        }
        try (InputStream in = new FileInputStream(file)) {
            return Utf8.ofFile(in.readNBytes(maxBytes));
        }
    }

    static ResolverConfig parse(String text, Function<String, @Nullable String> variables, String hostName) {
        ResolvConf file = new ResolvConf();
        for (StringTokenizer lines = new StringTokenizer(text, "\r\n"); lines.hasMoreTokens(); ) {
            file.readLine(words(lines.nextToken()));
        }
        file.readOptions(words(requireNonNullElse(variables.apply("RES_OPTIONS"), "")));
        String localDomain = variables.apply("LOCALDOMAIN");
        List<String> search = localDomain != null ? words(localDomain) : file.search;
        if (search == null) {
            search = hostName.indexOf('.') < 0 ? List.of() : List.of(hostName.substring(hostName.indexOf('.') + 1));
        }
        List<Name> domains = new ArrayList<>();
        for (String written : search) {
            Name domain = Names.parse(written);
            if (domain != null) {
                domains.add(domain);
            }
        }
        if (file.servers.isEmpty()) {
            file.addServer("127.0.0.1");
        }
        return new ResolverConfig(List.copyOf(file.servers), new SearchPath(domains, file.ndots), file.useVc);
    }

    static List<String> words(String line) {
        int end = 0;
        while (end < line.length() && line.charAt(end) != '#' && line.charAt(end) != ';') {
            end++;
        }
        List<String> words = new ArrayList<>();
        for (StringTokenizer tokens = new StringTokenizer(line.substring(0, end)); tokens.hasMoreTokens(); ) {
            words.add(tokens.nextToken());
        }
        return words;
    }

    private void readLine(List<String> words) {
        if (words.size() < 2) {
            return;
        }
        List<String> values = words.subList(1, words.size());
        switch (words.get(0)) {
            case "nameserver" -> addServer(values.get(0));
            case "domain" -> search = values.subList(0, 1);
            case "search" -> search = values;
            case "options" -> readOptions(values);
            default -> {}
        }
    }

    private void addServer(String written) {
        if (servers.size() < MAX_SERVERS && Addresses.parse(written.split("%", -1)[0]) != null) {
            // The text is an IP address, so nothing is looked up. The result is unresolved if its zone id names a
            // missing interface.
            InetSocketAddress server = new InetSocketAddress(written, PORT);
            if (!server.isUnresolved() && !servers.contains(server)) {
                servers.add(server);
            }
        }
    }

    private void readOptions(List<String> options) {
        for (String option : options) {
            if (option.equals("use-vc")) {
                useVc = true;
            }
            if (option.startsWith("ndots:")) {
                int dots = Digits.parse(option.substring("ndots:".length()));
                if (dots >= 0) {
                    ndots = Math.min(dots, MAX_DOTS);
                }
            }
        }
    }
}
