package io.github.dnsdiscovery.spring.internal.redis;

import io.lettuce.core.RedisURI;
import java.net.SocketAddress;

/**
 * Takes the place of an address until the channel connects. Lettuce's resolver must return at once, and if it throws,
 * Lettuce reconnects to the previous address. So the resolver returns this, and {@link RedisDialer#selectTarget} finds the
 * real address asynchronously.
 */
final class DeferredAddress extends SocketAddress {
    private static final long serialVersionUID = 1L;

    final String host;
    final int port;

    DeferredAddress(RedisURI uri) {
        this.host = uri.getHost();
        this.port = uri.getPort();
    }

    @Override
    public String toString() {
        return host;
    }
}
