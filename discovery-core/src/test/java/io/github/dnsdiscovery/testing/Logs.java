package io.github.dnsdiscovery.testing;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import java.util.List;
import org.slf4j.LoggerFactory;

/** Collects what the library logs. */
public final class Logs implements AutoCloseable {

    private final Logger logger = (Logger) LoggerFactory.getLogger("io.github.dnsdiscovery");
    private final ListAppender<ILoggingEvent> appender = new ListAppender<>();

    public Logs() {
        this(Level.INFO);
    }

    public Logs(Level threshold) {
        logger.setLevel(threshold);
        appender.start();
        logger.addAppender(appender);
    }

    public List<String> warnings() {
        return at(Level.WARN);
    }

    public List<String> infos() {
        return at(Level.INFO);
    }

    public List<String> errors() {
        return at(Level.ERROR);
    }

    private List<String> at(Level level) {
        synchronized (appender) {
            return appender.list.stream()
                    .filter(event -> event.getLevel().equals(level))
                    .map(event -> event.getFormattedMessage()
                            + (event.getThrowableProxy() == null
                                    ? ""
                                    : ": " + event.getThrowableProxy().getClassName()))
                    .toList();
        }
    }

    @Override
    public void close() {
        logger.detachAppender(appender);
        logger.setLevel(null);
    }
}
