package io.github.dnsdiscovery.internal.scheme.mongodb;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.scheme.EndpointSource;
import io.github.dnsdiscovery.internal.scheme.FallbackUrl;
import io.github.dnsdiscovery.internal.scheme.Options;
import io.github.dnsdiscovery.internal.scheme.Scheme;
import io.github.dnsdiscovery.internal.scheme.ServiceUri;
import io.github.dnsdiscovery.internal.text.HostPort;
import io.github.dnsdiscovery.internal.text.Percent;
import java.net.URI;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;

/** Parses {@code mongodb+srv://[user:password@]host/[db][?options]}. */
public final class MongoScheme implements Scheme {

    /**
     * Top-level domains that cannot be registered. They are allowed as a suffix, since no stranger can own a name below
     * them.
     */
    private static final Set<String> SPECIAL_USE =
            Set.of("test", "localhost", "invalid", "example", "local", "internal", "corp", "home", "mail");

    private static final int DEFAULT_PORT = 27017;

    @Override
    public List<String> names() {
        return List.of("mongodb+srv");
    }

    @Override
    public EndpointSource parse(ServiceUri uri, ServiceSpec spec) {
        checkUser(uri.userInfo());
        Name host = uri.name();
        String database = uri.path().isEmpty() ? "" : uri.path().substring(1);
        checkDatabase(database);
        MongoOptions options = MongoOptions.ofUri(uri.query() == null ? "" : uri.query());
        options.checkConflicts();
        return new MongoSource(
                host,
                Names.under("_" + serviceName(options) + "._tcp", host),
                parent(host, options),
                uri.userPrefix(),
                Percent.normalize(database, Percent.PATH),
                options,
                spec.fallback());
    }

    /** Returns the endpoint for a {@code mongodb://} connection string, which has TLS only if it asks for it. */
    static DiscoveredEndpoint fallback(FallbackUrl url) {
        url.requireScheme("mongodb");
        ServiceUri uri = url.parts();
        checkUser(uri.userInfo());
        String database = uri.path().isEmpty() ? "" : uri.path().substring(1);
        checkDatabase(database);
        MongoOptions options = MongoOptions.ofUri(uri.query() == null ? "" : uri.query());
        HostPort address = url.address(DEFAULT_PORT);
        // Drivers need a slash between the hosts and the options.
        String afterHost = (uri.path().isEmpty() ? "/" : "") + uri.afterHost();
        return new DiscoveredEndpoint(
                address.host(),
                address.port(),
                URI.create("mongodb://" + uri.userPrefix() + address + afterHost),
                0,
                0,
                options.attributes(false));
    }

    /** Returns a URI's query without the options that this scheme ignores with a warning. The Java driver would refuse them. */
    public static String queryForDriver(String query) {
        return Arrays.stream(query.split("[&;]", -1))
                .filter(pair -> !MongoOptions.isIgnored(pair))
                .collect(Collectors.joining("&"));
    }

    private static void checkUser(@Nullable String userInfo) {
        if (userInfo == null) {
            return;
        }
        if (userInfo.isEmpty() || userInfo.startsWith(":")) {
            throw new DiscoveryException(
                    "the URI has an @ but no user name. Write user:password@host, or remove the @");
        }
        if (userInfo.indexOf(':') != userInfo.lastIndexOf(':')) {
            throw ServiceUri.badUserInfo();
        }
    }

    private static void checkDatabase(String written) {
        if (written.isEmpty()) {
            return;
        }
        String decoded = Percent.decode(written);
        // A collection's name may follow the first dot.
        String database = decoded == null ? "/" : decoded.split("\\.", -1)[0];
        boolean legal = written.indexOf('/') < 0
                && !database.isEmpty()
                && database.chars().noneMatch(c -> "/\\ \"\0".indexOf(c) >= 0);
        if (!legal) {
            throw new DiscoveryException(
                    "the URI's path is not a database name. Leave out slashes, spaces and quotes, and percent-encode % as %25");
        }
    }

    private static String serviceName(MongoOptions options) {
        String name = options.get(MongoOptions.SERVICE_NAME);
        if (name == null) {
            return "mongodb";
        }
        if (!name.matches("[A-Za-z0-9]([A-Za-z0-9_-]{0,60}[A-Za-z0-9])?")) {
            throw Options.invalid(
                    MongoOptions.SERVICE_NAME, "letters and digits with hyphens between them, and no leading '_'");
        }
        return name;
    }

    private static Name parent(Name host, MongoOptions options) {
        String written = options.get(MongoOptions.ALLOWED_SUFFIX);
        if (written == null) {
            // Name counts the root as a label.
            return host.labels() > 3 ? new Name(host, 1) : host;
        }
        Name suffix = Names.parse(written.replaceAll("^\\.+|\\.+$", ""));
        if (suffix == null || (suffix.labels() < 3 && !SPECIAL_USE.contains(suffix.toString(true)))) {
            throw Options.invalid(
                    MongoOptions.ALLOWED_SUFFIX,
                    "a domain of at least two labels, or a special-use name such as test or local");
        }
        return suffix;
    }
}
