package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.spring.internal.http.call.ResponseBodyMonitor;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.client.ClientHttpResponse;

/**
 * A blocking response whose reader is freed if the server dies before the body has ended. Closing counts as reading,
 * because most libraries read the rest of the body then.
 */
final class MonitoredResponse implements ClientHttpResponse {

    private final ClientHttpResponse response;
    private final ResponseBodyMonitor watch;
    private final InputStream body = new Body();

    MonitoredResponse(ClientHttpResponse response, ResponseBodyMonitor watch) {
        this.response = response;
        this.watch = watch;
    }

    @Override
    public HttpStatusCode getStatusCode() throws IOException {
        return response.getStatusCode();
    }

    @Override
    public String getStatusText() throws IOException {
        return response.getStatusText();
    }

    @Override
    public HttpHeaders getHeaders() {
        return response.getHeaders();
    }

    @Override
    public InputStream getBody() {
        return body;
    }

    @Override
    public void close() {
        watch.readsStarted(1);
        try {
            response.close();
        } catch (RuntimeException failure) {
            // Spring's response for Reactor Netty throws here if the connection closes, where the others return.
            if (!watch.wasAborted()) {
                throw failure;
            }
        } finally {
            watch.close();
        }
    }

    private interface Read {
        int from(InputStream source) throws IOException;
    }

    private final class Body extends InputStream {
        private volatile @Nullable InputStream source;

        /** Apache's client reads the start of a compressed body when it is asked for the stream, which may block. */
        private InputStream source() throws IOException {
            InputStream opened = source;
            if (opened == null) {
                opened = response.getBody();
                source = opened;
            }
            return opened;
        }

        @Override
        public int read() throws IOException {
            return watched(InputStream::read);
        }

        @Override
        public int read(byte[] buffer, int offset, int length) throws IOException {
            return watched(stream -> stream.read(buffer, offset, length));
        }

        /** A failure other than an abort leaves the lease open, because the caller may read again after a timeout. */
        private int watched(Read read) throws IOException {
            int result = -1;
            watch.readsStarted(1);
            try {
                result = read.from(source());
            } catch (IOException | RuntimeException failure) {
                if (watch.wasAborted()) {
                    watch.close();
                    throw watch.abortFailure(failure);
                }
                throw failure;
            } finally {
                watch.readEnded(result >= 0);
            }
            if (result < 0) {
                watch.close();
                if (watch.wasAborted()) {
                    throw watch.abortFailure(null);
                }
            }
            return result;
        }

        @Override
        public int available() throws IOException {
            return source().available();
        }

        @Override
        public void close() throws IOException {
            watch.readsStarted(1);
            try {
                source().close();
            } finally {
                watch.close();
            }
        }
    }
}
