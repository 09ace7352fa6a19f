public class SumTest {
  @org.junit.Test
  public void adds() throws Exception {
    org.junit.Assert.assertNotNull(java.net.InetAddress.getLocalHost());
    org.junit.Assert.assertEquals(3, 1 + 2);
  }
}
