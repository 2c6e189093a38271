package io.github.dnsdiscovery.samples.quickstart;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.system.ApplicationHome;

/** Discovers the services of a zone file, or with {@code --uri=URI} that one service in real DNS. */
@SpringBootApplication
public class QuickstartApplication {

    private static final String ZONE = "example.com.zone";

    public static void main(String[] args) {
        SpringApplication application = new SpringApplication(QuickstartApplication.class);
        if (Arrays.stream(args).anyMatch(arg -> arg.startsWith("--uri="))) {
            application.setAdditionalProfiles("real-dns");
        }
        // Beside target/, where the build leaves the jar, so that the file in the checkout is the one to edit.
        Path editable = new ApplicationHome(QuickstartApplication.class)
                .getDir()
                .toPath()
                .resolveSibling("zones")
                .resolve(ZONE);
        if (Files.exists(editable)) {
            application.setDefaultProperties(Map.of("quickstart.zone", "file:" + editable));
        }
        application.run(args);
    }
}
