// @peculiar/x509 needs this before it loads. The bundler runs a CommonJS import only when it reaches the importing
// module, so imported beside x509 it would run too late.
import 'reflect-metadata';
