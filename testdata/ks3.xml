<?xml version="1.0" encoding="UTF-8"?>
<ListBucketResult xmlns="http://s3.amazonaws.com/doc/2006-03-01/">
  <Name>media</Name>
  <Prefix/>
  <Marker>a#x02;</Marker>
  <MaxKeys>1</MaxKeys>
  <IsTruncated>true</IsTruncated>
  <Contents>
    <Key>b#x1f;#xfffe;#x41;#x09;%41+</Key>
    <LastModified>2026-03-04T13:06:07+08:00</LastModified>
    <ETag>00112233445566778899aabbccddeeff</ETag>
    <Size>12</Size>
    <StorageClass>STANDARD_IA</StorageClass>
    <Owner><ID>2000</ID><DisplayName>studio</DisplayName></Owner>
  </Contents>
</ListBucketResult>
