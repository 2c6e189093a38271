package io.github.dnsdiscovery.internal.client.https;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.io.IOException;
import java.net.InetAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.channels.SocketChannel;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;

/** Fetches a domain's host-meta document (RFC 6415) through its redirects, finding each host with our own DNS. */
final class HostMetaFetch {

    private static final int MOST_REDIRECTS = 5;
    private static final Set<Integer> REDIRECTS = Set.of(301, 302, 303, 307, 308);

    private final HostMetaSession session;
    private final Question question;
    private final long deadline;
    private final CompletableFuture<Answer> answer = new CompletableFuture<>();
    private int redirects;

    HostMetaFetch(HostMetaSession session, Question question, long deadline) {
        this.session = session;
        this.question = question;
        this.deadline = deadline;
    }

    CompletableFuture<Answer> start() {
        Scheduler.Timer timeout =
                session.scheduler().schedule(deadline - session.scheduler().nanoTime(), () -> fail("no reply in time"));
        Futures.then(answer, ended -> timeout.cancel());
        visit(URI.create(question.toString()));
        return answer;
    }

    private void visit(URI url) {
        Name host = url.getHost() == null || url.getUserInfo() != null || url.getPort() > 65535
                ? null
                : Names.parse(url.getHost());
        if (host == null || !"https".equalsIgnoreCase(url.getScheme())) {
            fail(url + " is not an https URL with a plain host name");
            return;
        }
        // IPv6 is asked only when IPv4 gives nothing, so that a server which ignores AAAA costs no time.
        Futures.then(
                session.ask(new Question(host, Type.A), deadline)
                        .thenCompose(v4 -> v4.hasRecords()
                                ? completedFuture(v4)
                                : session.ask(new Question(host, Type.AAAA), deadline)),
                found -> {
                    if (found.hasRecords()) {
                        request(url, new ArrayDeque<>(Addresses.in(found.records())));
                    } else {
                        fail(url.getHost() + " has no address: " + found.describe());
                    }
                });
    }

    private void request(URI url, Queue<InetAddress> addresses) {
        if (answer.isDone()) {
            return;
        }
        int connectMillis =
                (int) Math.max(1, (deadline - session.scheduler().nanoTime()) / 1_000_000 / addresses.size());
        InetAddress address = addresses.remove();
        try {
            SocketChannel channel = SocketChannel.open();
            // Closing is what ends a blocked worker.
            Futures.then(answer, ended -> EventLoop.closeQuietly(channel));
            session.blocking().execute(() -> {
                try (channel) {
                    HttpReply reply = session.https().get(channel, address, url, connectMillis);
                    session.scheduler().execute(() -> read(url, reply));
                } catch (IOException | RuntimeException e) {
                    session.scheduler().execute(() -> retry(url, addresses, e));
                }
            });
        } catch (IOException e) {
            retry(url, addresses, e);
        }
    }

    private void retry(URI url, Queue<InetAddress> addresses, Exception cause) {
        if (addresses.isEmpty()) {
            fail(String.valueOf(cause.getMessage()));
        } else {
            request(url, addresses);
        }
    }

    private void read(URI url, HttpReply reply) {
        String location = reply.headers.get("location");
        if (reply.status == 200 && reply.body.size() > 0) {
            Record document = Record.newRecord(
                    question.name(), question.type(), DClass.IN, Answer.NO_TTL, reply.body.toByteArray());
            answer.complete(new Answer(question, false, List.of(document), List.of(), Answer.NO_TTL, true, "", ""));
        } else if (reply.status == 404 || reply.status == 410) {
            answer.complete(Answer.absent(question, "HTTP " + reply.status));
        } else if (location == null || !REDIRECTS.contains(reply.status)) {
            fail("HTTP " + reply.status + " without a document");
        } else if (++redirects > MOST_REDIRECTS) {
            fail("more than " + MOST_REDIRECTS + " redirects");
        } else {
            try {
                visit(url.resolve(new URI(location)));
            } catch (URISyntaxException e) {
                fail("a redirect to a malformed URL");
            }
        }
    }

    private void fail(String said) {
        answer.complete(Answer.failure(question, said));
    }
}
