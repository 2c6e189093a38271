package io.github.dnsdiscovery.spring.internal.routing;

/** Runs a rare step that may block for long on a thread of its own, so that there is no pool to fill up or shut down. */
public final class Background {
    private Background() {}

    public static void run(String job, Runnable step) {
        Thread thread = new Thread(step, "dns-discovery-" + job);
        thread.setDaemon(true);
        thread.start();
    }
}
