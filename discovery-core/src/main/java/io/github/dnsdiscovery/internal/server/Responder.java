package io.github.dnsdiscovery.internal.server;

/** Answers queries. It runs on the server's loop, so it must not block. */
public interface Responder {

    /** Replies now, later on the same loop, or never. */
    void respond(Request request);
}
