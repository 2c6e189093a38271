package io.github.dnsdiscovery.benchmarks.overhead;

import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import reactor.core.publisher.Mono;

/**
 * One line of the table: a kind of call, and how to make it on either side.
 *
 * @param control whether both sides use the plain name, so that the row shows the noise of the method
 */
record Row(String client, String call, Transport transport, Callers callers, Setup<Batch> batches, boolean control) {

    /** Builds one side's client, which is not timed. */
    interface Setup<T> {
        T on(Side side) throws Exception;
    }

    interface Call {
        void run() throws Exception;
    }

    interface Batch {
        void run(int callsPerCaller) throws Exception;
    }

    static Row blocking(String client, String call, Transport transport, Callers callers, Setup<Call> setup) {
        return new Row(client, call, transport, callers, side -> callers.repeat(setup.on(side)), false);
    }

    /** Each subscription to the {@code Mono} must make a call. */
    static Row reactive(String client, String call, Transport transport, Callers callers, Setup<Mono<?>> setup) {
        return new Row(client, call, transport, callers, side -> callers.resubscribe(setup.on(side)), false);
    }

    Row asControl() {
        return new Row("Control, with a plain name on both sides: " + client, call, transport, callers, batches, true);
    }

    String title() {
        return String.join(" | ", client, call, transport.name(), callers.label);
    }

    /** Stops the run if a reply is incomplete, so that a failure is never timed as a fast call. */
    static void checkSize(long actual, long expected) {
        if (actual != expected) {
            throw new IllegalStateException("The reply has a size of " + actual + ", and not " + expected);
        }
    }

    /** Waits for the messages that a listener counts in {@code received}. */
    static void await(Semaphore received, int messages) throws InterruptedException {
        if (!received.tryAcquire(messages, 1, TimeUnit.MINUTES)) {
            throw new IllegalStateException(
                    "Only " + received.availablePermits() + " of " + messages + " messages came");
        }
    }
}
