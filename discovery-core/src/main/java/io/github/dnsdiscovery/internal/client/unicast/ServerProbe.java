package io.github.dnsdiscovery.internal.client.unicast;

import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import org.xbill.DNS.Message;

/** Finds out whether a server that was passed over is slow, back or down, without delaying any lookup. */
final class ServerProbe implements ServerQuery.Listener {

    private Scheduler.Alarm silence = Scheduler.Alarm.NONE;

    private ServerProbe() {}

    static void send(QueryContext context, ServerState upstream, Question question) {
        ServerProbe probe = new ServerProbe();
        ServerQuery conversation = new ServerQuery(context, upstream, question, probe);
        probe.awaitReply(context.scheduler(), conversation, 3);
    }

    /** Three tries, so that one lost packet does not condemn the server. */
    private void awaitReply(Scheduler scheduler, ServerQuery conversation, int triesLeft) {
        if (triesLeft > 0) {
            silence = scheduler.schedule(Exchange.GRACE / 3, () -> awaitReply(scheduler, conversation, triesLeft - 1));
            conversation.ask();
            return;
        }
        conversation.close();
        if (!conversation.upstream.isGood()) {
            conversation.upstream.markDown();
        }
    }

    @Override
    public void answered(ServerQuery conversation, Message reply) {
        silence.cancel();
    }

    @Override
    public void failed(ServerQuery conversation) {
        silence.cancel();
    }
}
