import { escapeXml } from './escape.js';

export const NAMESPACE = 'http://tempuri.org/';

export const OPERATIONS = [
  'ExecuteTrigger',
  'ExecuteTriggerWithResponse',
  'ExecuteTriggerAndSetVariables',
  'ExecuteTriggerAndSetVariablesWithResponse',
];

export const hasResponse = (operation: string): boolean => operation.endsWith('WithResponse');

const BINDINGS = [
  { name: 'BasicHttpBinding_WebSrviTrg', prefix: 'soap' },
  { name: 'Soap12Binding_WebSrviTrg', prefix: 'soap12' },
];

function member(name: string, type: string): string {
  const nillable = type === 'string' || type === 'base64Binary' ? ' nillable="true"' : '';
  return `<xs:element minOccurs="0" name="${name}"${nillable} type="xs:${type}"/>`;
}

function wrapper(name: string, members: (string | false)[]): string {
  return `
      <xs:element name="${name}"><xs:complexType><xs:sequence>
        ${members.filter(Boolean).join('\n        ')}
      </xs:sequence></xs:complexType></xs:element>`;
}

function elements(operation: string): string {
  const variables = operation.includes('SetVariables') && member('variableData', 'string');
  const response = hasResponse(operation) && member('responseData', 'base64Binary');
  return (
    wrapper(operation, [member('text', 'string'), variables, member('wait', 'boolean')]) +
    wrapper(`${operation}Response`, [
      member(`${operation}Result`, 'int'),
      response,
      member('errorText', 'string'),
    ])
  );
}

const messages = (operation: string): string => `
  <wsdl:message name="${operation}Input"><wsdl:part name="parameters" element="tns:${operation}"/></wsdl:message>
  <wsdl:message name="${operation}Output"><wsdl:part name="parameters" element="tns:${operation}Response"/></wsdl:message>`;

const abstractOperation = (operation: string): string => `
    <wsdl:operation name="${operation}">
      <wsdl:input message="tns:${operation}Input"/>
      <wsdl:output message="tns:${operation}Output"/>
    </wsdl:operation>`;

function binding({ name, prefix }: (typeof BINDINGS)[number]): string {
  const bound = (operation: string): string => `
    <wsdl:operation name="${operation}">
      <${prefix}:operation soapAction="${NAMESPACE}WebSrviTrg/${operation}" style="document"/>
      <wsdl:input><${prefix}:body use="literal"/></wsdl:input>
      <wsdl:output><${prefix}:body use="literal"/></wsdl:output>
    </wsdl:operation>`;
  return `
  <wsdl:binding name="${name}" type="tns:WebSrviTrg">
    <${prefix}:binding transport="http://schemas.xmlsoap.org/soap/http"/>${OPERATIONS.map(bound).join('')}
  </wsdl:binding>`;
}

/** The whole description in one document, for a service at that URL. */
export function wsdlFor(location: string): string {
  const port = ({ name, prefix }: (typeof BINDINGS)[number]): string => `
    <wsdl:port name="${name}" binding="tns:${name}"><${prefix}:address location="${escapeXml(location)}"/></wsdl:port>`;
  return `<?xml version="1.0" encoding="utf-8"?>
<wsdl:definitions name="WebSrviTrg" targetNamespace="${NAMESPACE}" xmlns:tns="${NAMESPACE}"
    xmlns:wsdl="http://schemas.xmlsoap.org/wsdl/" xmlns:xs="http://www.w3.org/2001/XMLSchema"
    xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:soap12="http://schemas.xmlsoap.org/wsdl/soap12/">
  <wsdl:types>
    <xs:schema elementFormDefault="qualified" targetNamespace="${NAMESPACE}">${OPERATIONS.map(elements).join('')}
    </xs:schema>
  </wsdl:types>${OPERATIONS.map(messages).join('')}
  <wsdl:portType name="WebSrviTrg">${OPERATIONS.map(abstractOperation).join('')}
  </wsdl:portType>${BINDINGS.map(binding).join('')}
  <wsdl:service name="WebSrviTrg">${BINDINGS.map(port).join('')}
  </wsdl:service>
</wsdl:definitions>
`;
}
