<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/">
  <s:Body>
    <ExecuteTriggerAndSetVariablesWithResponse xmlns="http://tempuri.org/">
      <text/>
      <variableData><![CDATA[
        <Variables>
          <variable name="Name">Hex bolt M8 x 40</variable>
          <variable name="Sku">00123</variable>
          <variable name="Quantity">2</variable>
        </Variables>
      ]]></variableData>
      <wait>true</wait>
    </ExecuteTriggerAndSetVariablesWithResponse>
  </s:Body>
</s:Envelope>
