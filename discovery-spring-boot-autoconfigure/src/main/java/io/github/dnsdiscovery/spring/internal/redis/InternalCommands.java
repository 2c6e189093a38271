package io.github.dnsdiscovery.spring.internal.redis;

import io.lettuce.core.codec.StringCodec;
import io.lettuce.core.output.StatusOutput;
import io.lettuce.core.protocol.AsyncCommand;
import io.lettuce.core.protocol.Command;
import io.lettuce.core.protocol.CommandArgs;
import io.lettuce.core.protocol.CommandType;

/** Creates the commands that this package sends by itself, as opposed to those of the application. */
final class InternalCommands {

    private InternalCommands() {}

    /** Returns a command whose reply is text. The command is also the future of that reply. */
    static AsyncCommand<String, String, String> create(CommandType type, String... arguments) {
        CommandArgs<String, String> args = new CommandArgs<>(StringCodec.UTF8).addValues(arguments);
        return new AsyncCommand<>(new Command<>(type, new StatusOutput<>(StringCodec.UTF8), args));
    }
}
