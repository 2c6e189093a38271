package io.github.dnsdiscovery.internal.client.https;

import io.github.dnsdiscovery.internal.text.Digits;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;

/** An HTTP/1.1 response, read within fixed bounds. Only a 200's body is read. */
final class HttpReply {

    private static final int MAX_FRAMING = 32_000;

    final int status;
    final Map<String, String> headers = new HashMap<>();
    final ByteArrayOutputStream body = new ByteArrayOutputStream();
    private int framing;

    HttpReply(InputStream in) throws IOException {
        int code;
        do {
            String[] statusLine = line(in).split(" ", 3);
            code = statusLine.length > 1 && statusLine[0].startsWith("HTTP/1.") ? Digits.parse(statusLine[1]) : -1;
            if (code < 0) {
                throw new IOException("the reply is not HTTP");
            }
            // Those of an interim reply say nothing about the final one.
            headers.clear();
            for (String line = line(in); !line.isEmpty(); line = line(in)) {
                String[] header = line.split(":", 2);
                headers.put(header[0].toLowerCase(Locale.ROOT), header[header.length - 1].strip());
            }
        } while (code / 100 == 1);
        status = code;
        if (status == 200) {
            readBody(in);
        }
    }

    private void readBody(InputStream in) throws IOException {
        String length = headers.get("content-length");
        if (headers.getOrDefault("transfer-encoding", "")
                .toLowerCase(Locale.ROOT)
                .endsWith("chunked")) {
            for (int size = chunkSize(in); size != 0; size = chunkSize(in)) {
                copy(in, size);
                line(in);
            }
        } else if (length != null) {
            copy(in, Digits.parse(length.split(",", -1)[0].strip()));
        } else {
            byte[] rest = in.readNBytes(HttpsClient.MAX_BODY + 1);
            copy(new ByteArrayInputStream(rest), rest.length);
        }
    }

    private int chunkSize(InputStream in) throws IOException {
        String size = line(in).split(";", 2)[0].strip();
        return size.matches("0*\\p{XDigit}{1,7}") ? Integer.parseInt(size, 16) : -1;
    }

    private void copy(InputStream in, int size) throws IOException {
        if (size < 0 || size > HttpsClient.MAX_BODY - body.size()) {
            throw new IOException(
                    size < 0
                            ? "the reply's length is malformed"
                            : "the document passes the limit of " + HttpsClient.MAX_BODY + " bytes");
        }
        byte[] bytes = in.readNBytes(size);
        if (bytes.length < size) {
            throw new EOFException("the reply is cut short");
        }
        body.writeBytes(bytes);
    }

    private String line(InputStream in) throws IOException {
        StringBuilder line = new StringBuilder();
        for (int c = in.read(); c != '\n'; c = in.read()) {
            if (c < 0 || ++framing > MAX_FRAMING) {
                throw new IOException(
                        c < 0 ? "the reply is cut short" : "the headers pass the limit of " + MAX_FRAMING + " bytes");
            }
            line.append((char) c);
        }
        return line.toString().strip();
    }
}
