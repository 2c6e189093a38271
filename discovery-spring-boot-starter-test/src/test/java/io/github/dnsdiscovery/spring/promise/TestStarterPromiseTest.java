package io.github.dnsdiscovery.spring.promise;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.github.dnsdiscovery.spring.test.TestDns;
import java.io.IOException;
import java.lang.reflect.Modifier;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Holds the test starter's public types to their listing in the folder {@code api}. */
class TestStarterPromiseTest {

    @Test
    void everyPublicSignatureIsAsListed() throws IOException {
        String published = TestDns.class.getPackageName();
        List<String> signatures = new ClassFileImporter()
                .withImportOption(new ImportOption.DoNotIncludeTests()).importPackages(published).stream()
                        .filter(type -> type.getPackageName().equals(published))
                        .map(JavaClass::reflect)
                        .filter(type -> Modifier.isPublic(type.getModifiers()))
                        .flatMap(PublicTypes::signatures)
                        .toList();

        new ApiListing(Path.of("../api/test-types.txt")).check(signatures, Boolean.getBoolean(ApiListing.ACCEPT));
    }
}
