<!-- The report says all that the log would. -->
<configuration>
  <root level="off"/>
</configuration>
