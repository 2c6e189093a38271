package io.github.dnsdiscovery;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;

class ArchitectureTest {

    private static final JavaClasses CORE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("io.github.dnsdiscovery");

    @Test
    void packagesFormNoCycle() {
        slices().matching("io.github.(**)").should().beFreeOfCycles().check(CORE);
    }

    @Test
    void theCoreKnowsNeitherSpringNorJndi() {
        noClasses()
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("org.springframework..", "javax.naming..")
                .check(CORE);
    }

    @Test
    void noSchemeReachesIntoAnother() {
        slices().matching("..internal.scheme.(*)..")
                .should()
                .notDependOnEachOther()
                .check(CORE);
    }

    @Test
    void schemesOwnNoThreadSocketOrClock() {
        noClasses()
                .that()
                .resideInAPackage("..scheme..")
                .should()
                .dependOnClassesThat()
                .haveNameMatching(
                        ".*(\\.internal\\.client\\..*|Socket|Channel|\\.Thread|Executor.*|Scheduler|TimeSource|Clock|Instant)")
                .check(CORE);
    }

    @Test
    void theClientKnowsNothingOfSchemes() {
        noClasses()
                .that()
                .resideInAPackage("..client..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("..scheme..")
                .check(CORE);
    }

    @Test
    void noPackageHasMoreThanSixteenTypes() {
        Map<String, Long> files = CORE.stream()
                .filter(type -> type.isTopLevelClass() && !type.getSimpleName().equals("package-info"))
                .collect(Collectors.groupingBy(JavaClass::getPackageName, Collectors.counting()));
        assertThat(files).allSatisfy((name, count) -> assertThat(count).as(name).isLessThanOrEqualTo(16));
    }

    @Test
    void caseIsNeverConvertedInTheDefaultLocale() {
        noClasses()
                .should()
                .callMethod(String.class, "toLowerCase")
                .orShould()
                .callMethod(String.class, "toUpperCase")
                .check(CORE);
    }

    @Test
    void everyPackageIsNullMarked() {
        assertThat(CORE.stream().map(JavaClass::getPackage)).allMatch(each -> each.isAnnotatedWith(NullMarked.class));
    }
}
