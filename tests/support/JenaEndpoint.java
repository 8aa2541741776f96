import com.sun.net.httpserver.HttpServer;
import java.io.ByteArrayOutputStream;
import java.net.InetSocketAddress;
import java.net.URLDecoder;
import org.apache.jena.query.QueryExecutionFactory;
import org.apache.jena.query.QueryFactory;
import org.apache.jena.query.ResultSetFormatter;
import org.apache.jena.query.Syntax;
import org.apache.jena.riot.RDFDataMgr;

/** Jena's engine behind an endpoint, since Debian has no Fuseki. Arguments: a port and a dump. */
public class JenaEndpoint {
  public static void main(String[] arguments) throws Exception {
    var graph = RDFDataMgr.loadDataset(arguments[1]);
    var server = HttpServer.create(new InetSocketAddress("127.0.0.1", Integer.parseInt(arguments[0])), 0);
    server.createContext("/", exchange -> {
      var answer = new ByteArrayOutputStream();
      var form = new String(exchange.getRequestBody().readAllBytes());
      var text = URLDecoder.decode(form.split("(^|&)query=")[1].split("&")[0], "UTF-8");
      var status = 200;
      try (var run = QueryExecutionFactory.create(QueryFactory.create(text, Syntax.syntaxSPARQL_11), graph)) {
        ResultSetFormatter.outputAsJSON(answer, run.execSelect());
      } catch (RuntimeException error) {
        status = 400;
        answer.reset();
        answer.write(error.toString().getBytes("UTF-8"));
      }
      exchange.getResponseHeaders().set("Content-Type", "application/sparql-results+json");
      exchange.sendResponseHeaders(status, answer.size());
      answer.writeTo(exchange.getResponseBody());
      exchange.close();
    });
    server.start();
  }
}
