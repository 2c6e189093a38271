package io.github.dnsdiscovery.explain;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.json.JsonMapper;

class ExplainTest {
    @TempDir
    Path folder;

    final ByteArrayOutputStream printed = new ByteArrayOutputStream();

    private int run(String... arguments) throws IOException {
        PrintStream out = new PrintStream(printed, true, UTF_8);
        return Explain.run(out, out, arguments);
    }

    private String zone(String text) throws IOException {
        return Files.writeString(folder.resolve("example.com.zone"), text).toString();
    }

    @Test
    void theExampleHasAnEndpointAndNoPassword() throws IOException {
        assertThat(run()).isZero();
        assertThat(printed.toString(UTF_8))
                .contains("SRV _mongodb._tcp.cluster.example.com: NOERROR", "127.0.0.1 takes a connection")
                .doesNotContain("secret");
    }

    @Test
    void theQueriesForAMissingMemberStandBeneathItsRecord() throws IOException {
        String zone = zone("_mongodb._tcp.cluster SRV 0 0 1 gone\ncluster TXT replicaSet=rs0");
        assertThat(run("mongodb+srv://cluster.example.com", "--zone", zone)).isZero();
        assertThat(printed.toString(UTF_8))
                .contains("      A gone.example.com: NXDOMAIN", "TXT replicaSet=rs0", "has no address");
    }

    @ParameterizedTest
    @CsvSource({"srv://many.example.com, 60", "dns://node1.example.com:1, 1"})
    void everyEndpointHasAResultThoughTheyAreManyAndShareAnAddress(String uri, int endpoints) throws IOException {
        String zone = zone("$GENERATE 1-60 many SRV \"0 0 1 node$\"\n$GENERATE 1-60 node$ A 127.0.0.1");
        assertThat(run(uri, "--zone", zone)).isZero();
        assertThat(printed.toString(UTF_8).lines())
                .filteredOn(line -> line.contains("127.0.0.1 takes no connection"))
                .hasSize(endpoints);
    }

    @Test
    void aNameWithoutEndpointsExitsWithOneAndSaysWhy() throws IOException {
        assertThat(run("dns://db.example.com:1", "--json", "--zone", zone("\ufeffdb CNAME gone\r\n")))
                .isOne();
        var report = JsonMapper.shared().readTree(printed.toString(UTF_8));
        assertThat(report.path("error").asString()).contains("gone.example.com");
        assertThat(report.at("/queries/0/outcome").asString()).isEqualTo("NXDOMAIN");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "--nope",
                "--server",
                "--zone missing.zone dns://a.example.com:1",
                "a b",
                "nope://app:hunter2@example.com",
                "--server srv://app:hunter2@example.com"
            })
    void badUsageExitsWithTwo(String line) throws IOException {
        assertThat(run(line.split(" ", -1))).isEqualTo(2);
        assertThat(printed.toString(UTF_8)).contains("--help").doesNotContain("hunter2");
    }

    @Test
    void anEmptyAnswerIsShownAsNoData() throws IOException {
        assertThat(run("srv://api.example.com", "--zone", zone("api TXT text"))).isOne();
        assertThat(printed.toString(UTF_8)).containsPattern("SRV api.example.com: NOERROR.*\\R +no data\\R");
    }

    @ParameterizedTest
    @CsvSource({"srv://api.example.com, true", "dns://node.example.com:1, false"})
    void anAddressThatCameWithTheSrvAnswerIsShownAsSuch(String uri, boolean withSrvAnswer) throws IOException {
        assertThat(run(uri, "--zone", zone("api SRV 0 0 1 node\nnode A 127.0.0.1")))
                .isZero();
        assertThat(printed.toString(UTF_8).contains("came with the SRV answer")).isEqualTo(withSrvAnswer);
    }
}
