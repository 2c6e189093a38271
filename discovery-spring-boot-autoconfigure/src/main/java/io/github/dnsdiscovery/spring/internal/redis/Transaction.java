package io.github.dnsdiscovery.spring.internal.redis;

import io.lettuce.core.protocol.RedisCommand;

/** Whether a connection is inside a transaction, which would lose its atomicity in a reconnect. */
final class Transaction {
    private boolean watching;
    private boolean queueing;

    static boolean isMulti(RedisCommand<?, ?, ?> command) {
        return command.getType().toString().equals("MULTI");
    }

    void see(RedisCommand<?, ?, ?> command) {
        switch (command.getType().toString()) {
            case "WATCH" -> watching = true;
            case "UNWATCH" -> watching = false;
            case "MULTI" -> queueing = true;
            case "EXEC", "DISCARD", "RESET" -> abandon();
            default -> {}
        }
    }

    void abandon() {
        watching = false;
        queueing = false;
    }

    boolean isOpen() {
        return watching || queueing;
    }

    boolean isOnlyWatching() {
        return watching && !queueing;
    }
}
