package io.github.dnsdiscovery.spring.promise;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.util.Arrays;
import java.util.Collections;
import java.util.Set;
import java.util.stream.Stream;

/** Describes the public types of the published modules, one signature on each line. */
final class PublicTypes {
    private static final String ROOT = "io.github.dnsdiscovery";

    private PublicTypes() {}

    static Stream<String> signatures() {
        return new ClassFileImporter()
                .withImportOption(new ImportOption.DoNotIncludeTests()).importPackages(ROOT).stream()
                        .filter(type -> !(type.getPackageName() + ".").contains(".internal."))
                        .filter(type -> !Collections.disjoint(
                                type.getModifiers(), Set.of(JavaModifier.PUBLIC, JavaModifier.PROTECTED)))
                        .map(JavaClass::reflect)
                        .filter(PublicTypes::isReachable)
                        .flatMap(PublicTypes::signatures);
    }

    static Stream<String> signatures(Class<?> type) {
        if (type.getPackageName().endsWith(".autoconfigure")) {
            // These classes are public for Spring Boot's sake, so only the names that applications write are promised.
            return Stream.of(type.getName().replace(ROOT + ".", ""))
                    .filter(name -> name.endsWith("AutoConfiguration") || name.endsWith("DiscoveryInitializer"));
        }
        Stream<String> supertypes = Stream.concat(
                        Stream.ofNullable(type.getGenericSuperclass()), Arrays.stream(type.getGenericInterfaces()))
                .filter(supertype -> !supertype.equals(Object.class))
                .map(Type::getTypeName)
                .map(supertype -> "is a " + supertype);
        Stream<String> members = Stream.of(
                        type.getDeclaredConstructors(), type.getDeclaredMethods(), type.getDeclaredFields())
                .<Member>flatMap(Arrays::stream)
                .filter(member -> isVisible(member.getModifiers()) && !member.isSynthetic())
                .map(member -> member instanceof Field field
                        ? field.toGenericString()
                        : ((Executable) member).toGenericString())
                // A member that names an internal type is public only so that another package of ours can reach it.
                .filter(signature -> !signature.contains(".internal."))
                .map(signature -> signature.replace(type.getName() + ".", ""));
        return Stream.of(Stream.of(type.toGenericString()), supertypes, placesOfUse(type), members)
                .flatMap(facts -> facts)
                .map(fact ->
                        (type.getName() + ": " + fact).replace(ROOT + ".", "").replace("java.lang.", ""));
    }

    private static Stream<String> placesOfUse(Class<?> type) {
        return Stream.ofNullable(type.getAnnotation(java.lang.annotation.Target.class))
                .flatMap(target -> Arrays.stream(target.value()))
                .map(place -> "annotates a " + place);
    }

    private static boolean isReachable(Class<?> type) {
        return type == null || (isVisible(type.getModifiers()) && isReachable(type.getEnclosingClass()));
    }

    private static boolean isVisible(int modifiers) {
        return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
    }
}
