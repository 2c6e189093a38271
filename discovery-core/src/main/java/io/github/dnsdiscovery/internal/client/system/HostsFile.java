package io.github.dnsdiscovery.internal.client.system;

import io.github.dnsdiscovery.internal.dns.Addresses;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringTokenizer;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Name;

/** The hosts file as it was last read. A line that makes no sense is skipped. */
public final class HostsFile {

    private static final int MAX_BYTES = 16 << 20;

    private final File file;
    private volatile Map<String, List<InetAddress>> byName = Map.of();
    private long modified = -1;
    private long length;

    public HostsFile(File file) {
        this.file = file;
    }

    /** Returns a hosts file that lists nothing. No file has the empty path. */
    public static HostsFile empty() {
        return new HostsFile(new File(""));
    }

    /** Returns the hosts file that the JVM itself would read. */
    public static HostsFile standard() {
        String system = ResolverConfig.isWindows()
                ? System.getenv("SystemRoot") + "\\System32\\drivers\\etc\\hosts"
                : "/etc/hosts";
        return new HostsFile(new File(System.getProperty("jdk.net.hosts.file", system)));
    }

    List<InetAddress> addressesOf(Name name) {
        return byName.getOrDefault(name.toString(true).toLowerCase(Locale.ROOT), List.of());
    }

    /** Blocks, and must not be called by two threads at once. */
    void readIfChanged() {
        long nowModified = file.lastModified();
        long nowLength = file.length();
        if (nowModified == modified && nowLength == length) {
            return;
        }
        try {
            byName = parse(ResolvConf.textOf(file, MAX_BYTES));
            modified = nowModified;
            length = nowLength;
        } catch (IOException e) {
            LoggerFactory.getLogger(HostsFile.class)
                    .debug("Cannot read the hosts file. The version that was last read stays in use.", e);
        }
    }

    private static Map<String, List<InetAddress>> parse(String text) {
        Map<String, List<InetAddress>> entries = new HashMap<>();
        for (StringTokenizer lines = new StringTokenizer(text.toLowerCase(Locale.ROOT), "\r\n");
                lines.hasMoreTokens(); ) {
            List<String> words = ResolvConf.words(lines.nextToken());
            InetAddress address = words.isEmpty() ? null : Addresses.parse(words.get(0));
            if (address == null) {
                continue;
            }
            for (String name : words.subList(1, words.size())) {
                entries.computeIfAbsent(
                                name.endsWith(".") ? name.substring(0, name.length() - 1) : name,
                                absent -> new ArrayList<>(1))
                        .add(address);
            }
        }
        return entries;
    }
}
