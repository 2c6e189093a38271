package io.github.dnsdiscovery.spring.internal.http;

import java.io.IOException;
import java.io.OutputStream;

/**
 * Wraps the stream that a request body is written to, and remembers whether that stream has failed. If it has not, an
 * exception from writing the body came from the body's own source.
 */
final class FailureTrackingOutputStream extends OutputStream {

    private interface Operation {
        void run() throws IOException;
    }

    private final OutputStream delegate;
    private boolean failed;

    FailureTrackingOutputStream(OutputStream delegate) {
        this.delegate = delegate;
    }

    boolean hasFailed() {
        return failed;
    }

    private void track(Operation operation) throws IOException {
        try {
            operation.run();
        } catch (IOException | RuntimeException e) {
            failed = true;
            throw e;
        }
    }

    @Override
    public void write(int value) throws IOException {
        track(() -> delegate.write(value));
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        track(() -> delegate.write(bytes, offset, length));
    }

    @Override
    public void flush() throws IOException {
        track(delegate::flush);
    }

    @Override
    public void close() throws IOException {
        track(delegate::close);
    }
}
