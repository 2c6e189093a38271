package io.github.dnsdiscovery.internal.client.unicast;

import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import org.xbill.DNS.Message;

/**
 * Checks in the background whether a name server that was down is back. Its query updates the {@link ServerState} when
 * a reply arrives.
 */
final class ServerProbe implements ServerQuery.Listener {
    /** The probe is resent, so that one lost packet does not keep the server marked as down. */
    private static final int TRIES = 3;

    private final ServerQuery query;
    private final Scheduler.Timer timer;
    private final long timeoutNanos;

    private ServerProbe(QueryContext context, ServerState server, Question question, long timeoutNanos) {
        this.timeoutNanos = timeoutNanos;
        this.query = new ServerQuery(context, server, question, this);
        this.timer = context.scheduler().newTimer(this::ask);
    }

    /** The probe waits as long as a lookup would, or a server that is back but slow would stay marked as down. */
    static void send(QueryContext context, ServerState server, Question latest, long timeoutNanos) {
        new ServerProbe(context, server, server.probeQuestion(latest), Math.max(Exchange.GRACE_NANOS, timeoutNanos))
                .ask();
    }

    private void ask() {
        if (query.tries() < TRIES) {
            long interval = Exchange.GRACE_NANOS / TRIES;
            boolean isLastTry = query.tries() == TRIES - 1;
            timer.set(isLastTry ? timeoutNanos - (TRIES - 1) * interval : interval);
            query.ask();
        } else {
            query.close();
        }
    }

    @Override
    public void answered(ServerQuery ended, Message reply) {
        timer.cancel();
    }

    @Override
    public void failed(ServerQuery ended) {
        timer.cancel();
    }
}
