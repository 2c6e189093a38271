package io.github.dnsdiscovery.spring;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;

class ArchitectureTest {

    private static final JavaClasses SPRING = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("io.github.dnsdiscovery.spring");

    @Test
    void packagesFormNoCycle() {
        slices().matching("io.github.dnsdiscovery.(**)")
                .should()
                .beFreeOfCycles()
                .check(SPRING);
    }

    @Test
    void theSpringLayerHoldsNoDnsLogic() {
        noClasses()
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("org.xbill..", "..internal.client..", "..internal.scheme..")
                .check(SPRING);
    }

    @Test
    void everyPackageIsNullMarked() {
        assertThat(SPRING.stream().map(JavaClass::getPackage)).allMatch(each -> each.isAnnotatedWith(NullMarked.class));
    }

    @Test
    void theStarterReachesTheCoresInternalsThroughTwoPackages() {
        noClasses()
                .should()
                .dependOnClassesThat(resideInAPackage("io.github.dnsdiscovery.internal..")
                        .and(resideOutsideOfPackage("..internal.starter"))
                        .and(resideOutsideOfPackage("..internal.spi")))
                .check(SPRING);
    }

    @Test
    void theSharedRoutingPackageDoesNotDependOnHttp() {
        noClasses()
                .that()
                .resideInAPackage("..spring.internal.routing")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("org.springframework.http..", "..internal.http..")
                .check(SPRING);
    }

    /**
     * Every package that is not listed here counts as an integration, so the rule covers a new package automatically.
     */
    @Test
    void integrationsUseOnlyPublicTypesAndTheSpi() {
        String[] starterPackages = {
            "..internal.starter",
            "..internal.config",
            "..internal.runtime",
            "..internal.actuator",
            "..internal.mongodb",
            "..spring.mongodb",
            "..spring.autoconfigure"
        };
        noClasses()
                .that()
                .resideOutsideOfPackages(starterPackages)
                .should()
                .dependOnClassesThat(
                        resideInAPackage("io.github.dnsdiscovery..").and(resideInAnyPackage(starterPackages)))
                .check(SPRING);
    }
}
