package io.github.dnsdiscovery.internal.client.https;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HttpReplyTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "HTTP/1.1 200 OK~Transfer-Encoding: chunked~~00000003~doc~00000000~~",
                "HTTP/1.1 103 Early Hints~Content-Length: 1~~HTTP/1.0 200 OK~X: a~ b~~doc",
                "HTTP/1.1 200~Content-Length: 3, 3~~doc"
            })
    void oddFramingThatCurlReadsIsRead(String reply) throws IOException {
        assertThat(new HttpReply(new ByteArrayInputStream(
                                reply.replace("~", "\r\n").getBytes(UTF_8)))
                        .body.toString(UTF_8))
                .isEqualTo("doc");
    }
}
