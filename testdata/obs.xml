<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<ListBucketResult xmlns="http://obs.example.com/doc/2015-06-30/">
  <Name>media</Name>
  <Prefix>logs/</Prefix>
  <Marker></Marker>
  <NextMarker>logs/old/</NextMarker>
  <MaxKeys>2</MaxKeys>
  <Delimiter>/</Delimiter>
  <IsTruncated>true</IsTruncated>
  <Contents>
    <Key>logs/live+1.log</Key>
    <LastModified>2026-03-04T05:06:07.000Z</LastModified>
    <ETag>"ffeeddccbbaa99887766554433221100"</ETag>
    <Type>APPENDABLE</Type>
    <Size>0</Size>
    <Owner><ID>d0a1</ID></Owner>
    <StorageClass>GLACIER</StorageClass>
  </Contents>
  <CommonPrefixes>
    <Prefix>logs/old/</Prefix>
    <MTime>1772600767</MTime>
    <LastModified>2026-03-04T05:06:07.000Z</LastModified>
  </CommonPrefixes>
</ListBucketResult>
