<?xml version="1.0" encoding="UTF-8"?>
<xrgb>
  <models>
    <model name="Gutter" DisplayAs="Single Line" StringType="RGB Nodes" NumStrings="1" NodesPerString="200" StartChannel="!Porch:1">
      <ControllerConnection Port="1" Protocol="ws2811" colorOrder="GRB" nullNodes="1"/>
    </model>
    <model name="Étoile de Noël" DisplayAs="Star" StringType="GRB Nodes" NumStrings="1" NodesPerString="50" StartChannel="&gt;Gutter:1">
      <ControllerConnection Port="1" Protocol="ws2811" colorOrder="RGB"/>
    </model>
    <model name="The &quot;big&quot; arch" DisplayAs="Arches" StringType="RGB Nodes" NumArches="2" NodesPerArch="60" StartChannel="&gt;Étoile de Noël:1">
      <ControllerConnection Port="2" Protocol="ws2811" Reverse="1"/>
    </model>
    <model name="Tree" DisplayAs="Tree" StringType="RGB Nodes" NumStrings="2" NodesPerString="300" StrandsPerString="6" StartChannel="!Yard:1">
      <ControllerConnection Port="1" Protocol="ws2811"/>
    </model>
    <model name="Wreath" DisplayAs="Circle" StringType="RGB Nodes" NumStrings="1" NodesPerString="50" StartChannel="!Yard:1801">
      <ControllerConnection Port="4" Protocol="ws2811" groupCount="2" endNullNodes="3"/>
    </model>
  </models>
</xrgb>
