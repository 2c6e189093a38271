package io.github.dnsdiscovery.internal.client.https;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.text.Percent;
import java.io.EOFException;
import java.io.IOException;
import java.net.Authenticator;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.HttpsURLConnection;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Record;

/**
 * Fetches a domain's host-meta document (RFC 6415) on a worker thread, through its redirects.
 *
 * <p>It uses {@link HttpsURLConnection} because {@code java.net.http.HttpClient} cannot try a host's second address, and
 * reads its system properties once, when it is first loaded. A lookup runs before the application has set those.
 */
final class HostMetaFetch {
    private static final int MAX_BYTES = 60_000;
    private static final int MAX_REDIRECTS = 5;
    private static final Set<Integer> REDIRECTS = Set.of(301, 302, 303, 307, 308);

    /** Keeps the JVM's default authenticator from giving the application's credentials to the server. */
    private static final Authenticator NO_CREDENTIALS = new Authenticator() {};

    /** The body is empty unless the status is 200. */
    private record Response(int status, @Nullable String location, ByteBuffer body) {}

    private final HttpsEnvironment environment;
    private final Scheduler scheduler;
    private final Question question;
    private final long deadlineNanos;
    private final CompletableFuture<Answer> answer = new CompletableFuture<>();

    /** Names the server that is being awaited, for the message about a timeout. */
    private volatile String awaited = "";

    HostMetaFetch(HttpsEnvironment environment, Scheduler scheduler, Question question, long deadlineNanos) {
        this.environment = environment;
        this.scheduler = scheduler;
        this.question = question;
        this.deadlineNanos = deadlineNanos;
    }

    /** The future completes on the event loop, by the deadline. Completing it from outside abandons the request. */
    CompletableFuture<Answer> start(Executor workers) {
        Scheduler.Timer timeout = scheduler.schedule(
                deadlineNanos - scheduler.nanoTime(),
                () -> answer.complete(Answer.failure(question, "no reply in time" + awaited)));
        Futures.then(answer, ended -> timeout.cancel());
        workers.execute(() -> {
            Answer result = fetch();
            scheduler.execute(() -> answer.complete(result));
        });
        return answer;
    }

    private Answer fetch() {
        try {
            URI url = environment.location().apply(question);
            for (int redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
                Response response = getFromAnyAddress(url);
                String location = response.location();
                if (location == null || !REDIRECTS.contains(response.status())) {
                    return toAnswer(response);
                }
                url = resolve(url, location);
            }
            return Answer.failure(question, "more than " + MAX_REDIRECTS + " redirects");
        } catch (URISyntaxException e) {
            return Answer.failure(question, "a redirect to a malformed URL");
        } catch (IOException e) {
            return Answer.failure(question, String.valueOf(e.getMessage()));
        }
    }

    private Response getFromAnyAddress(URI url) throws IOException {
        String host = url.getHost();
        if (host == null
                || url.getUserInfo() != null
                || url.getPort() > 65535
                || !"https".equalsIgnoreCase(url.getScheme())) {
            throw new IOException(url + " is not an https URL with a plain host name");
        }
        awaited = " from " + host;
        InetAddress[] addresses;
        try {
            addresses = environment.resolver().resolve(host);
        } catch (UnknownHostException e) {
            throw new IOException(host + " has no address: the JVM's resolver does not know it", e);
        }
        String failure = "";
        for (int i = 0; i < addresses.length && !answer.isDone(); i++) {
            InetSocketAddress address = new InetSocketAddress(addresses[i], url.getPort() < 0 ? 443 : url.getPort());
            String server = host + " at " + Addresses.format(address);
            awaited = " from " + server;
            try {
                return get(url, address, addresses.length - i);
            } catch (IOException | RuntimeException e) {
                failure = "the connection to " + server + " failed: " + e.getMessage();
            }
        }
        throw new IOException(failure);
    }

    /** The untried addresses share the remaining time, so that a silent one does not use it all up. */
    private Response get(URI url, InetSocketAddress address, int untriedAddresses) throws IOException {
        int remainingMillis = (int) TimeUnit.NANOSECONDS.toMillis(deadlineNanos - scheduler.nanoTime());
        HttpsURLConnection connection = (HttpsURLConnection) url.toURL().openConnection(Proxy.NO_PROXY);
        connection.setSSLSocketFactory(
                new FixedAddressSocketFactory(environment.tls().get(), address, this::closeWhenDone));
        connection.setConnectTimeout(Math.max(1, remainingMillis / untriedAddresses));
        connection.setReadTimeout(Math.max(1, remainingMillis));
        connection.setInstanceFollowRedirects(false);
        connection.setUseCaches(false);
        connection.setAuthenticator(NO_CREDENTIALS);
        connection.setRequestProperty("Accept", "application/xrd+xml, */*");
        connection.setRequestProperty("User-Agent", "dns-discovery");
        connection.setRequestProperty("Connection", "close");
        int status = connection.getResponseCode();
        byte[] body = status == 200 ? readBody(connection) : new byte[0];
        return new Response(status, connection.getHeaderField("Location"), ByteBuffer.wrap(body));
    }

    /** Closing the socket also frees the worker, if the deadline passes while it is blocked. */
    private void closeWhenDone(Socket socket) {
        Futures.then(answer, ended -> EventLoop.closeQuietly(socket));
    }

    private static byte[] readBody(HttpsURLConnection connection) throws IOException {
        byte[] body = connection.getInputStream().readNBytes(MAX_BYTES + 1);
        if (body.length > MAX_BYTES) {
            throw new IOException("the document exceeds the limit of " + MAX_BYTES + " bytes");
        }
        if (body.length < connection.getContentLengthLong()) {
            throw new EOFException("the response is incomplete");
        }
        return body;
    }

    private Answer toAnswer(Response response) {
        if (response.body().hasRemaining()) {
            byte[] document = new byte[response.body().remaining()];
            response.body().get(document);
            Record record = Record.newRecord(question.name(), question.type(), DClass.IN, Answer.NO_TTL, document);
            return Answer.of(question, List.of(record), true, "");
        }
        if (response.status() == 404 || response.status() == 410) {
            return Answer.absent(question, "HTTP " + response.status());
        }
        return Answer.failure(question, "HTTP " + response.status() + " without a document");
    }

    /**
     * Resolves a {@code Location} header as browsers and curl do. {@link URI} alone refuses a stray space, and drops the
     * last path segment if the reference is only a query.
     */
    private static URI resolve(URI base, String location) throws URISyntaxException {
        String reference = Percent.normalize(location.split("#", -1)[0].getBytes(ISO_8859_1), Percent.QUERY + "[]");
        if (reference.isEmpty() || reference.startsWith("?")) {
            reference = base.getRawPath() + reference;
        }
        // RFC 3986, 5.4.2: ".." segments that would lead above the root are dropped.
        return new URI(
                base.resolve(new URI(reference)).toString().replaceFirst("^([^/]*//[^/?]*)(?:/\\.\\.)+(?=/)", "$1"));
    }
}
