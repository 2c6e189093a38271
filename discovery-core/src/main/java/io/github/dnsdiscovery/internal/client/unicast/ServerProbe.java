package io.github.dnsdiscovery.internal.client.unicast;

import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import org.xbill.DNS.Message;

/** Finds out whether a suspect server is slow, back or down, without delaying any lookup. */
final class ServerProbe implements ServerQuery.Listener {

    private Scheduler.Timer silence = Scheduler.Timer.NONE;

    private ServerProbe() {}

    static void send(QueryContext context, ServerState server, Question question) {
        ServerProbe probe = new ServerProbe();
        ServerQuery query = new ServerQuery(context, server, question, probe);
        probe.awaitReply(context.scheduler(), query, 3);
    }

    /** Three tries, so that one lost packet does not condemn the server. */
    private void awaitReply(Scheduler scheduler, ServerQuery query, int triesLeft) {
        if (triesLeft > 0) {
            silence = scheduler.schedule(Exchange.GRACE / 3, () -> awaitReply(scheduler, query, triesLeft - 1));
            query.ask();
            return;
        }
        query.close();
        if (!query.server.isGood()) {
            query.server.markDown();
        }
    }

    @Override
    public void answered(ServerQuery query, Message reply) {
        silence.cancel();
    }

    @Override
    public void failed(ServerQuery query) {
        silence.cancel();
    }
}
