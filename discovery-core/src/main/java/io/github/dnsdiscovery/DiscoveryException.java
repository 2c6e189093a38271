package io.github.dnsdiscovery;

/** A service could not be set up or found. The message names the cause and the cure, and never holds a secret. */
public class DiscoveryException extends RuntimeException {

    private static final long serialVersionUID = 1L;

    /** Creates an exception whose message is safe to log. */
    public DiscoveryException(String message) {
        super(message);
    }

    @Override
    public String getMessage() {
        return String.valueOf(super.getMessage());
    }
}
