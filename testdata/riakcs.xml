  <?xml version="1.0" encoding="UTF-8"?>
  <ListBucketResult xmlns="http://data.basho.com/2012-06-12/">
    <Name>media</Name>
    <Prefix/>
    <Marker/>
    <MaxKeys>1000</MaxKeys>
    <Delimiter/>
    <IsTruncated>false</IsTruncated>
    <Contents>
      <Key>café
&amp;</Key>
      <LastModified>2026-03-04T05:06:07</LastModified>
      <ETag>"abababababababababababababababab"</ETag>
      <Size>7</Size>
      <StorageClass>STANDARD</StorageClass>
      <Owner><ID>9F9F</ID><DisplayName>studio</DisplayName></Owner>
    </Contents>
  </ListBucketResult>
